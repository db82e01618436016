# `make` builds the three programs, once pynagdfo is installed.
FC = gfortran
FFLAGS = -O2
CFLAGS = -O2
NAG_FORTRAN := $(shell pynagdfo-config --fortran)
NAG_CFLAGS := $(shell pynagdfo-config --cflags)
NAG_LIBS := $(shell pynagdfo-config --libs)

all: camel restarts quartic

camel: camel.f
	$(FC) $(FFLAGS) $(NAG_FORTRAN) $< $(NAG_LIBS) -o $@

restarts: restarts.f90
	$(FC) $(FFLAGS) $(NAG_FORTRAN) $< $(NAG_LIBS) -o $@

quartic: quartic.c
	$(CC) $(CFLAGS) $(NAG_CFLAGS) $< $(NAG_LIBS) -o $@

clean:
	rm -f camel restarts quartic *.mod

# Both Fortran programs write the same module files.
.NOTPARALLEL:
.PHONY: all clean
