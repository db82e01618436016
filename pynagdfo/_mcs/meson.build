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

modules = [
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
headers = core_headers + files('scalars.pxd', 'scales.pxd')
sources = []
translated = []
foreach name : modules
  sources += name + '.pyx'
  translated += name + '.c'
  headers += fs.exists(name + '.pxd') ? files(name + '.pxd') : []
endforeach
c_files = custom_target(
  input: sources,
  output: translated,
  command: translate_all,
  depend_files: headers,
)
foreach k : range(modules.length())
  py.extension_module(modules[k], c_files[k], subdir: here, install: true)
endforeach
