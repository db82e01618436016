here = 'pynagdfo/_dfno'

py.install_sources('__init__.py', 'driver.pyi', 'ledger.pyi', 'settings.py', subdir: here)

modules = [
  'design',
  'driver',
  'factor',
  'fence',
  'geometry',
  'interpolation',
  'ledger',
  'metric',
  'model',
  'noisy',
  'progress',
  'smooth',
  'trust_region',
  'twins',
]
headers = core_headers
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
