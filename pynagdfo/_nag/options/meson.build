here = 'pynagdfo/_nag/options'

py.install_sources(
  '__init__.py',
  'files.py',
  'global_options.py',
  'local_options.py',
  'sqp_options.py',
  'table.py',
  subdir: here,
)
