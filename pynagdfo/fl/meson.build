py.install_sources(
  '__init__.py',
  'e04.py',
  'e04_older.py',
  'e04_sqp.py',
  'e05.py',
  'utilities.py',
  'x02.py',
  'x04.py',
  subdir: 'pynagdfo/fl',
)
