here = 'pynagdfo/_mcs'

py.install_sources(
  '__init__.py',
  'box_qp.pyi',
  'driver.pyi',
  'gate.pyi',
  'line_search.pyi',
  'monitor.pyi',
  'settings.py',
  'storage.py',
  subdir: here,
)

foreach name : [
  'basket',
  'box_qp',
  'boxes',
  'classic_search',
  'driver',
  'evolution',
  'exploration',
  'gate',
  'line_search',
  'lists',
  'local_phase',
  'monitor',
  'report',
  'sampling',
  'scanning',
  'secant_model',
  'secant_search',
  'splitting',
  'triple_search',
]
  py.extension_module(name, name + '.pyx', subdir: here, install: true)
endforeach
