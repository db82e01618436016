here = 'pynagdfo/_core'

py.install_sources(
  '__init__.py',
  'covariance.py',
  'merit.pyi',
  'objective.pyi',
  'polytope.py',
  'problem.pyi',
  'quadratic_program.pyi',
  'random.pyi',
  'region.pyi',
  subdir: here,
)

core_headers = files(
  'blas.pxd',
  'loops.pxd',
  'merit.pxd',
  'objective.pxd',
  'problem.pxd',
  'quadratic_program.pxd',
  'random.pxd',
  'region.pxd',
  'signals.pxd',
)

# Cython's memoryview support, compiled once and shared by every extension.
cyutility = custom_target(
  output: 'cyutility.c',
  command: cython + ['--generate-shared=@OUTPUT@'],
)
py.extension_module('cyutility', cyutility, subdir: here, install: true)

foreach name : ['merit', 'objective', 'problem', 'quadratic_program', 'random', 'region']
  py.extension_module(name, name + '.pyx', subdir: here, install: true)
endforeach

# From SciPy 1.18 BLAS may use 64-bit integers, and names the type that it uses.
names_blas_int = run_command(
  py,
  '-c',
  '''from importlib.resources import files
print("blas_int" in (files("scipy") / "linalg" / "cython_blas.pxd").read_text())''',
  check: true,
).stdout().strip() == 'True'
configure_file(
  input: 'blas_integer.pxd.in',
  output: 'blas_integer.pxd',
  configuration: {
    'DECLARATION': names_blas_int ? 'from scipy.linalg.cython_blas cimport blas_int' : 'ctypedef int blas_int',
  },
)
py.extension_module(
  'blas',
  'blas.pyx',
  c_args: compact_code,
  cython_args: ['--include-dir=' + meson.current_build_dir()],
  subdir: here,
  install: true,
)
