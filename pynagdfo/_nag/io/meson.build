here = 'pynagdfo/_nag/io'

py.install_sources(
  '__init__.py',
  'advice.py',
  'log.py',
  'matrices.py',
  'printing.py',
  'sqp_log.py',
  'units.py',
  subdir: here,
)
