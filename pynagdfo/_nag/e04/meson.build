here = 'pynagdfo/_nag/e04'

py.install_sources(
  '__init__.py',
  'bobyqa.py',
  'bobyqa_run.pyi',
  'handle.py',
  'local_arguments.py',
  'local_callbacks.pyi',
  'local_run.pyi',
  'local_solve.py',
  'residuals.py',
  'reverse.pyi',
  'shortcuts.pyi',
  subdir: here,
)

foreach name : ['bobyqa_run', 'local_callbacks', 'local_run', 'reverse', 'shortcuts']
  py.extension_module(name, name + '.pyx', dependencies: numpy, subdir: here, install: true)
endforeach
