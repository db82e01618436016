here = 'pynagdfo/link'

table = files(
  'routines/__init__.py',
  'routines/constrained.py',
  'routines/least_squares.py',
  'routines/minimizers.py',
  'routines/on_handle.py',
  'routines/search.py',
  'routines/style.py',
  'routines/utilities.py',
)
py.install_sources(table, subdir: here / 'routines')
py.install_sources('__init__.py', 'arguments.py', subdir: here)
py.install_sources('config.py', 'sources.py', 'survey.py', subdir: here)

if host_machine.system() == 'windows'
  subdir_done()
endif

py.install_sources('dispatch.pyi', 'host.py', subdir: here)
py.extension_module('dispatch', 'dispatch.pyx', dependencies: numpy, subdir: here, install: true)

folder = py.get_install_dir() / here
headers = [
  'nag.h',
  'nag_stdlib.h',
  'nag_types.h',
  'nage04.h',
  'nage05.h',
  'nagx01.h',
  'nagx02.h',
  'nagx04.h',
]
destinations = [false, false, folder, folder / 'fortran']
foreach header : headers
  destinations += folder / 'include'
endforeach
generated = custom_target(
  output: ['exports.c', 'exports_beside.c', 'beside.options', 'nag_library.f90'] + headers,
  command: [py, '-I', '-S', '-B', files('generate/main.py'), '@OUTDIR@', host_machine.system()],
  depend_files: table + files(
    '../_checks/machine.py',
    '../_nag/e05/enumerations.py',
    '../_nag/forms.py',
    '../_outcomes/codes.py',
    'arguments.py',
    'generate/c_exports.py',
    'generate/c_header.py',
    'generate/fortran_module.py',
    'generate/nag.h.in',
    'generate/nag_library.f90.in',
  ),
  install: true,
  install_dir: destinations,
  install_tag: 'python-runtime',
)
install_data('native/pynagdfo_units.f90', install_dir: folder / 'fortran')

# Like an extension, a library leaves Python's symbols to whatever loads it.
in_common = {
  'include_directories': include_directories('native'),
  'dependencies': [
    py.dependency().partial_dependency(compile_args: true, includes: true),
    dependency('threads'),
    dependency('dl'),
  ],
  'c_args': cc.get_supported_arguments('-funwind-tables'),
  'gnu_symbol_visibility': 'hidden',
}
core = static_library(
  'pynagdfo_core',
  'native/callbacks.c',
  'native/calls.c',
  'native/ending.c',
  'native/interpreter.c',
  'native/memory.c',
  'native/symbols.c',
  'native/units.c',
  generated[4],
  pic: true,
  kwargs: in_common,
)
foreach name, sources : {
  'pynagdfo': ['native/alone.c', 'native/enumerators.c', generated[0]],
  'pynagdfo_beside': ['native/beside.c', generated[1]],
}
  shared_library(
    name,
    sources,
    generated[4],
    link_whole: core,
    # Python keeps addresses in it, so it must outlive a dlclose.
    link_args: cc.get_supported_link_arguments('-Wl,-z,nodelete'),
    override_options: ['b_lundef=false'],
    install: true,
    install_dir: folder,
    kwargs: in_common,
  )
endforeach

# CMake finds this folder when site-packages is among its prefixes.
cmake_folder = py.get_install_dir() / 'pynagdfo/cmake'
read_version = 'import sys, tomllib\n'
read_version += 'print(tomllib.load(open(sys.argv[1], "rb"))["project"]["version"])'
version = run_command(py, '-c', read_version, files('../../pyproject.toml'), check: true)
install_data('cmake/pynagdfoConfig.cmake', install_dir: cmake_folder)
configure_file(
  input: 'cmake/pynagdfoConfigVersion.cmake.in',
  output: 'pynagdfoConfigVersion.cmake',
  configuration: {'VERSION': version.stdout().strip()},
  install_dir: cmake_folder,
)
