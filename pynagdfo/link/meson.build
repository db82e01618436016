here = 'pynagdfo/link'

py.install_sources('__init__.py', 'config.py', subdir: here)

if host_machine.system() == 'windows'
  subdir_done()
endif

py.install_sources('arguments.py', 'dispatch.pyi', 'host.py', 'routines.py', subdir: here)
py.extension_module('dispatch', 'dispatch.pyx', dependencies: numpy, subdir: here, install: true)

folder = py.get_install_dir() / here
headers = ['nag.h', 'nag_stdlib.h', 'nag_types.h', 'nage04.h', 'nage05.h', 'nagx02.h', 'nagx04.h']
destinations = [false, folder / 'fortran']
foreach header : headers
  destinations += folder / 'include'
endforeach
generated = custom_target(
  output: ['exports.c', 'nag_library.f90'] + headers,
  command: [py, '-I', '-S', '-B', files('generate/main.py'), '@OUTDIR@'],
  depend_files: files(
    '../_checks/machine.py',
    '../_nag/e05/enumerations.py',
    '../_outcomes/codes.py',
    'arguments.py',
    'generate/c_exports.py',
    'generate/c_header.py',
    'generate/fortran_module.py',
    'generate/nag.h.in',
    'generate/nag_library.f90.in',
    'routines.py',
  ),
  install: true,
  install_dir: destinations,
  install_tag: 'python-runtime',
)
install_data('native/pynagdfo_units.f90', install_dir: folder / 'fortran')

# Like an extension, it leaves Python's symbols to whatever loads it.
shared_library(
  'pynagdfo',
  'native/calls.c',
  'native/enumerators.c',
  'native/interpreter.c',
  'native/units.c',
  generated[0],
  generated[2],
  include_directories: 'native',
  dependencies: [
    py.dependency().partial_dependency(compile_args: true, includes: true),
    dependency('threads'),
    dependency('dl'),
  ],
  # Python keeps addresses in it, so it must outlive a dlclose.
  link_args: cc.get_supported_link_arguments('-Wl,-z,nodelete'),
  gnu_symbol_visibility: 'hidden',
  override_options: ['b_lundef=false'],
  install: true,
  install_dir: folder,
)
