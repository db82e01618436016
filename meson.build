project(
  'pynagdfo',
  'c',
  'cython',
  meson_version: '>=1.5',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)
fs = import('fs')
cc = meson.get_compiler('c')
checked = get_option('checked')

# No fused multiply-add, so that a solve takes the same path on every processor as far as possible.
add_project_arguments(
  cc.get_supported_arguments('-ffp-contract=off', '-fno-math-errno'),
  checked ? [] : ['-DCYTHON_WITHOUT_ASSERTIONS'],
  language: 'c',
)
add_project_dependencies(cc.find_library('m', required: false), language: 'c')

# A step with few variables is limited by the instruction cache, so its code should be compact.
compact_code = cc.get_supported_arguments(
  '-fvect-cost-model=very-cheap',
  '-fno-align-jumps',
  '-fno-align-labels',
  '-fno-align-loops',
  '-fno-plt',
)

cython_arguments = [
  '--include-dir=' + meson.project_source_root(),
  '--include-dir=' + meson.project_build_root(),  # for the headers that the build writes
  '--shared=pynagdfo._core.cyutility',
  '-Xcdivision=True,wraparound=False,auto_pickle=False,binding=False',
  '-Xboundscheck=@0@,initializedcheck=@0@'.format(checked ? 'True' : 'False'),
]
add_project_arguments(cython_arguments, language: 'cython')

# Starting Cython takes far longer than translating one small module, so a solver's go in one run.
cython = meson.get_compiler('cython').cmd_array() + ['-3', '--fast-fail']
translate_all = cython + cython_arguments + ['@INPUT@', '-o', '@OUTDIR@']

# NumPy's C API makes and checks the arrays that reach the user on every evaluation.
numpy = declare_dependency(
  compile_args: [
    '-I' + run_command(py, '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip(),
    '-DNPY_NO_DEPRECATED_API=NPY_1_23_API_VERSION',
  ],
)

subdir('pynagdfo')
