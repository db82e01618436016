here = 'pynagdfo/_dfno'

py.install_sources('__init__.py', 'driver.pyi', 'settings.py', subdir: here)

foreach name : ['driver', 'model']
  py.extension_module(name, name + '.pyx', subdir: here, install: true)
endforeach
