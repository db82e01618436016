here = 'pynagdfo/_nag'

py.install_sources(
  '__init__.py',
  'callbacks.py',
  'forms.py',
  'keywords.py',
  'relay.pyi',
  subdir: here,
)
py.extension_module('relay', 'relay.pyx', dependencies: numpy, subdir: here, install: true)

subdir('e04')
subdir('e05')
subdir('errors')
subdir('io')
subdir('older')
subdir('options')
