py.install_sources(
  '__init__.py',
  '_calls.py',
  '_older.py',
  '_sqp.py',
  'file.py',
  'glopt.py',
  'info.py',
  'machine.py',
  'math.py',
  'opt.py',
  'time.py',
  subdir: 'pynagdfo/library',
)
