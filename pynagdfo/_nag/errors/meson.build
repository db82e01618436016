here = 'pynagdfo/_nag/errors'

py.install_sources(
  '__init__.py',
  'outcomes.py',
  'reporting.py',
  subdir: here,
)
