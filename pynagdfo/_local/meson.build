here = 'pynagdfo/_local'

py.install_sources(
  '__init__.py',
  'constraints/__init__.py',
  'driver.pyi',
  'evaluations.pyi',
  'loop.pyi',
  'model/__init__.py',
  'scaling.py',
  'search/__init__.py',
  'settings.py',
  'squares/__init__.py',
  'start/__init__.py',
  'steps/__init__.py',
  subdir: here,
  preserve_path: true,
)

# They are translated into one folder, so no two may share a name.
modules = [
  'arena',
  'constraints/ball_program',
  'constraints/constrained_search',
  'constraints/constrained_step',
  'constraints/feasibility',
  'constraints/frame',
  'constraints/gauging',
  'constraints/grain',
  'constraints/headway',
  'constraints/model_program',
  'constraints/optimality',
  'constraints/penalty',
  'constraints/responses',
  'driver',
  'evaluations',
  'loop',
  'model/base',
  'model/factor',
  'model/interpolation',
  'model/invariants',
  'model/learning',
  'model/kernels',
  'model/metric',
  'model/outputs',
  'model/table',
  'model/quadratic',
  'model/warp',
  'search/batches',
  'search/choice',
  'search/confirmation',
  'search/convergence',
  'search/guided',
  'search/lookout',
  'search/noisy',
  'search/nonsmooth',
  'search/progress',
  'search/search',
  'search/smooth',
  'search/tolerance',
  'squares/fit_kernels',
  'squares/noise_line',
  'squares/noisy_squares',
  'squares/slope_check',
  'squares/squares_search',
  'squares/squares_step',
  'start/calibration',
  'start/first_model',
  'start/first_points',
  'start/slopes',
  'start/stored_points',
  'steps/ball',
  'steps/box',
  'steps/curved',
  'steps/failure_plane',
  'steps/geometry',
  'steps/step',
  'steps/survey',
  'steps/walls',
  'testing',
]
codes = configure_file(
  input: 'settings.py',
  output: 'codes.pxd',
  command: [py, files('write_codes.py'), '@INPUT@'],
  capture: true,
)
headers = core_headers + [codes]
sources = []
translated = []
foreach path : modules
  sources += path + '.pyx'
  translated += fs.name(path) + '.c'
  headers += fs.exists(path + '.pxd') ? files(path + '.pxd') : []
endforeach
local_headers = headers
c_files = custom_target(
  input: sources,
  output: translated,
  command: translate_all,
  depend_files: headers,
)
foreach k : range(modules.length())
  path = here / modules[k]
  py.extension_module(
    fs.name(path),
    c_files[k],
    c_args: compact_code,
    subdir: fs.parent(path),
    install: true,
  )
endforeach
