"""Run by the build: writes the C and Fortran declarations from the table of routines."""
