py.install_sources('__init__.py', 'callbacks.py', 'forms.py', 'keywords.py', subdir: 'pynagdfo/_nag')

subdir('e04')
subdir('e05')
subdir('errors')
subdir('io')
subdir('options')
