here = 'pynagdfo/_dfno'

py.install_sources('__init__.py', 'driver.pyi', 'ledger.pyi', 'settings.py', subdir: here)

modules = [
  'design',
  'driver',
  'factor',
  'geometry',
  'interpolation',
  'ledger',
  'metric',
  'model',
  'noisy',
  'progress',
  'smooth',
  'trust_region',
  'twins',
]
foreach name : modules
  py.extension_module(name, name + '.pyx', subdir: here, install: true)
endforeach
