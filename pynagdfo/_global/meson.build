here = 'pynagdfo/_global'

py.install_sources(
  '__init__.py',
  'batches/__init__.py',
  'batches/lanes.py',
  'driver.pyi',
  'evaluations.pyi',
  'explore/__init__.py',
  'mcs/__init__.py',
  'monitor.pyi',
  'refine/__init__.py',
  'refine/box_qp.pyi',
  'refine/line_search.pyi',
  'settings.py',
  'storage.py',
  'testing.pyi',
  subdir: here,
  preserve_path: true,
)

# They are translated into one folder, so no two may share a name.
modules = [
  'batches/schedule',
  'driver',
  'evaluations',
  'explore/evolution',
  'explore/exploration',
  'explore/multistart',
  'explore/sampling',
  'explore/scanning',
  'explore/surrogate',
  'feasibility',
  'mcs/basket',
  'mcs/boxes',
  'mcs/lists',
  'mcs/local_phase',
  'mcs/splitting',
  'monitor',
  'refine/box_qp',
  'refine/classic_search',
  'refine/convergence',
  'refine/descent',
  'refine/line_search',
  'refine/model_descent',
  'refine/triple_search',
  'report',
  'stopping',
  'testing',
]
# The descents run the local solver.
headers = local_headers + files('scalars.pxd', 'scales.pxd')
sources = []
translated = []
foreach path : modules
  sources += path + '.pyx'
  translated += fs.name(path) + '.c'
  headers += fs.exists(path + '.pxd') ? files(path + '.pxd') : []
endforeach
c_files = custom_target(
  input: sources,
  output: translated,
  command: translate_all,
  depend_files: headers,
)
foreach k : range(modules.length())
  path = here / modules[k]
  py.extension_module(fs.name(path), c_files[k], subdir: fs.parent(path), install: true)
endforeach
