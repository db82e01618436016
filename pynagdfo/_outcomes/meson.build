py.install_sources(
  '__init__.py',
  'codes.py',
  'global_endings.py',
  'local_endings.py',
  subdir: 'pynagdfo/_outcomes',
)
