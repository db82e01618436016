py.install_sources(
  '__init__.py',
  'arrays.py',
  'bounds.py',
  'machine.py',
  'native.py',
  'scalars.py',
  'text_files.py',
  subdir: 'pynagdfo/_checks',
)
