here = 'pynagdfo/_core'

py.install_sources('__init__.py', 'objective.pyi', 'random.pyi', subdir: here)

# Cython's memoryview support, compiled once and shared by every extension.
cyutility = custom_target(
  output: 'cyutility.c',
  command: [meson.get_compiler('cython').cmd_array(), '-3', '--generate-shared=@OUTPUT@'],
)
py.extension_module('cyutility', cyutility, subdir: here, install: true)

foreach name : ['objective', 'random']
  py.extension_module(name, name + '.pyx', subdir: here, install: true)
endforeach
