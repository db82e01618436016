py.install_sources(
  '__init__.py',
  '_calls.py',
  'glopt.py',
  'opt.py',
  subdir: 'pynagdfo/library',
)
