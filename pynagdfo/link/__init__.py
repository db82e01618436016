"""The library that Fortran and C programs link against, and the `pynagdfo-config` script.

`routines/` declares each routine once. From it the build's `generate/` writes the header, the
Fortran module and the exported C functions. A call then passes through:

1. `native/calls.c`, which swaps the floating-point environment and reports failures;
2. `native/interpreter.c`, which starts or joins Python;
3. `dispatch.pyx`, which wraps the arguments and calls the Python routine of the same name.

The solvers reach the program's callbacks through generated relays, and its units through `host.py`
and `native/units.c`. To export a new routine, add it to the table.

A second library, for `--beside`, has the same code and exports only the solvers without a handle.
`config.py` is the script; `survey.py` and `sources.py` serve its `--check`.
"""
