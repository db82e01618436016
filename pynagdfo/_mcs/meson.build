here = 'pynagdfo/_mcs'

py.install_sources('__init__.py', 'monitor.pyi', 'settings.py', subdir: here)

foreach name : ['monitor']
  py.extension_module(name, name + '.pyx', subdir: here, install: true)
endforeach
