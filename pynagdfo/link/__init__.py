"""The library that Fortran and C programs link against, and the `pynagdfo-config` script."""
