"""Fortran units, and what is printed on them."""
