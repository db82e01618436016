py.install_sources(
  '__init__.py',
  'utils.py',
  subdir: 'pynagdfo/base',
)
