py.install_sources('__init__.py', 'e04.py', 'e04_older.py', 'e05.py', 'names.py', 'x04.py', subdir: 'pynagdfo/cl')
