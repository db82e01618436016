here = 'pynagdfo/_dfno'

py.install_sources('__init__.py', 'settings.py', subdir: here)
