"""The Fortran-style routines, which report through IFAIL."""
