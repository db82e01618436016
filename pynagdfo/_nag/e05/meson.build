here = 'pynagdfo/_nag/e05'

py.install_sources(
  '__init__.py',
  'arguments.py',
  'comm.py',
  'enumerations.py',
  'global_callbacks.pyi',
  'global_solve.py',
  'handle_monitor.pyi',
  'handle_solve.py',
  subdir: here,
)

foreach name : ['global_callbacks', 'handle_monitor']
  py.extension_module(name, name + '.pyx', dependencies: numpy, subdir: here, install: true)
endforeach
