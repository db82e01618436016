here = 'pynagdfo/_nag/io'

py.install_sources(
  '__init__.py',
  'log.py',
  'printing.py',
  'units.py',
  subdir: here,
)
