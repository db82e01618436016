py.install_sources('__init__.py', 'e04.py', 'x04.py', subdir: 'pynagdfo/cl')
