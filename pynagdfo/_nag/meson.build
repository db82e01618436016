here = 'pynagdfo/_nag'

py.install_sources(
  '__init__.py',
  'arguments.py',
  'arrays.py',
  'bounds.py',
  'callbacks.py',
  'comm.py',
  'global_callbacks.pyi',
  'global_options.py',
  'global_solve.py',
  'handle.py',
  'local_arguments.py',
  'local_callbacks.pyi',
  'local_options.py',
  'local_run.pyi',
  'local_solve.py',
  'log.py',
  'machine.py',
  'native.py',
  'option_files.py',
  'options.py',
  'outcomes.py',
  'printing.py',
  'reporting.py',
  'reverse.pyi',
  'text_files.py',
  'units.py',
  subdir: here,
)

# NumPy's C API makes and checks the arrays that cross the door on every evaluation.
numpy = declare_dependency(
  compile_args: [
    '-I' + run_command(py, '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip(),
    '-DNPY_NO_DEPRECATED_API=NPY_1_23_API_VERSION',
  ],
)

foreach name : ['global_callbacks', 'local_callbacks', 'local_run', 'reverse']
  py.extension_module(name, name + '.pyx', dependencies: numpy, subdir: here, install: true)
endforeach
