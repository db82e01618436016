py.install_sources(
  '__init__.py',
  'arrays.py',
  'bounds.py',
  'guard.pyi',
  'machine.py',
  'native.py',
  'scalars.py',
  'text_files.py',
  subdir: 'pynagdfo/_checks',
)

py.extension_module('guard', 'guard.pyx', subdir: 'pynagdfo/_checks', install: true)
