py.install_sources(
  '__init__.py',
  'conventions.py',
  'evaluations.py',
  'extras.py',
  'global_search.py',
  'history.py',
  'history_format.py',
  'local_search.py',
  'plots.py',
  'scaling.py',
  'workers.py',
  subdir: 'pynagdfo/optimize',
)
