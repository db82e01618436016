# `make` builds the three programs, once pynagdfo is installed. `make cost` builds a benchmark.
FC = gfortran
FFLAGS = -O2
CFLAGS = -O2
NAG_FORTRAN := $(shell pynagdfo-config --fortran)
NAG_CFLAGS := $(shell pynagdfo-config --cflags)
NAG_LIBS := $(shell pynagdfo-config --libs)

all: camel restarts quartic

camel: camel.f
	$(FC) $(FFLAGS) $(NAG_FORTRAN) $< $(NAG_LIBS) -o $@

restarts cost: %: %.f90
	$(FC) $(FFLAGS) $(NAG_FORTRAN) $< $(NAG_LIBS) -o $@

quartic: quartic.c
	$(CC) $(CFLAGS) $(NAG_CFLAGS) $< $(NAG_LIBS) -o $@

clean:
	rm -f camel cost restarts quartic *.mod

# The Fortran programs write the same module files.
.NOTPARALLEL:
.PHONY: all clean
