py.install_sources(
  '__init__.py',
  'differences.py',
  'gauss_newton.py',
  'interval.py',
  'quasi_newton.py',
  'shared.py',
  'simplex.py',
  'sqp.py',
  'sqp_problem.py',
  'sqp_results.py',
  subdir: 'pynagdfo/_nag/older',
)
