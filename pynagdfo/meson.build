py.install_sources('__init__.py', 'py.typed', subdir: 'pynagdfo')

subdir('_core')
subdir('_dfno')
subdir('_mcs')
subdir('_nag')
subdir('cl')
subdir('fl')
