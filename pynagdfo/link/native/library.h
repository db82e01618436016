/* What the parts of the shared library share. Only the names in nag.h are exported. */
#ifndef PYNAGDFO_LIBRARY_H
#define PYNAGDFO_LIBRARY_H

#include <fenv.h>

#include "bridge.h"

#pragma GCC visibility push(default)
#include "nag.h"
#pragma GCC visibility pop

/* calls.c */

typedef struct {
    Request request;
    void **arguments;
    int fortran;
    fenv_t environment; /* the program's, while ours is in force */
} Call;

Integer call_fortran_routine(int routine, void **arguments, const uintptr_t *extras);
Integer call_c_routine(
    int routine, void **arguments, const uintptr_t *extras, const char *name, NagError *fail);

/* A relay calls these two round the program's callback. */
Call *enter_program(void);
void leave_program(Call *call);

/* The call that this thread is serving; NULL while the program's own code runs. */
const Call *current_call(void);

/* A copy, to be freed, of a matrix that is stored by columns. */
double *by_rows(const double *matrix, Integer rows, Integer columns);

_Noreturn void give_up(const char *reason);

/* interpreter.c */

void run_in_python(Request *request);

/* units.c */

extern const Services services;

/* exports.c, which is generated */

typedef struct {
    const char *name;
    int value;
} NamedValue;

extern const NamedValue solver_enumerators[];
extern const unsigned long table_digest;

#endif
