here = 'pynagdfo/_nag/e05'

py.install_sources(
  '__init__.py',
  'comm.py',
  'global_callbacks.pyi',
  'global_solve.py',
  subdir: here,
)

foreach name : ['global_callbacks']
  py.extension_module(name, name + '.pyx', dependencies: numpy, subdir: here, install: true)
endforeach
