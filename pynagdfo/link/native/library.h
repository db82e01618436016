/* What the parts of the shared library share. Only the names in nag.h are exported. */
#ifndef PYNAGDFO_LIBRARY_H
#define PYNAGDFO_LIBRARY_H

#include <fenv.h>
#include <setjmp.h>
#include <unwind.h>

#include "bridge.h"

#pragma GCC visibility push(default)
#include "nag.h"
#pragma GCC visibility pop

#define EXPORT __attribute__((visibility("default")))

/* calls.c */

typedef struct Call Call;

/* A callback that is running: the call that it belongs to, and the relay that called it. */
typedef struct {
    Call *call;
    void *relay;
} OpenCallback;

struct Call {
    Request request;
    int fortran;
    const void *origin;               /* an address in the code that made the call */
    void *write_record;               /* that code's own, once it has been looked up */
    fenv_t environment;               /* the program's, while ours is in force */
    OpenCallback outer;               /* the callback that made this call, if one did */
    jmp_buf landing;                  /* in the relay, while a callback runs */
    struct _Unwind_Exception *thrown; /* by a callback; it goes on once the routine has ended */
};

#define ORIGIN __builtin_return_address(0)

Integer call_fortran_routine(
    int routine, void **arguments, const uintptr_t *extras, const void *origin);
Integer call_c_routine(
    int routine, void **arguments, const uintptr_t *extras, const char *name, NagError *fail);

/* These two surround the program's own code. */
Call *enter_program(void);
void leave_program(Call *call);

/* The call that this thread is serving; NULL while the program's own code runs. */
Call *current_call(void);

/* A copy, to be freed, of a matrix that is stored by columns. */
double *by_rows(const double *matrix, Integer rows, Integer columns);

/* callbacks.c */

/* A relay calls these two round the program's callback. */
Call *begin_callback(void *relay);
void end_callback(Call *call);

/* Ends the program if it has jumped out of a callback. */
void check_for_jump(void);

/* Makes the function that it stands in catch exceptions, at the landing of the current call. */
#if defined(__ELF__) && defined(__GCC_HAVE_DWARF2_CFI_ASM) && !defined(__arm__)
#define CATCH_EXCEPTIONS __asm__ volatile(".cfi_personality 0x1b, intercept_exception")
#else
#define CATCH_EXCEPTIONS /* they then count as jumps */
#endif

/* ending.c */

/* Count the threads that are in the library. Once the process is ending, no other gets in. */
void admit_thread(void);
void release_thread(void);

_Noreturn void halt(void);
_Noreturn void give_up(const char *reason);

/* memory.c */

/* Under a limit on memory: ends the program if Python cannot start, and else keeps BLAS to one
   thread until the second function is called. */
void fit_memory_limit(void);
void restore_blas_threads(void);

/* After a failure to start: ends the program if a limit on memory may be the cause. */
void blame_memory_limit(void);

/* symbols.c */

/* Declares a routine that the program may have. The reference makes an executable export it. */
#define OPTIONAL __attribute__((weak, visibility("default")))

/* That routine, or NULL. A plug-in's own comes first; `origin` is an address in the caller. */
#define OF_PROGRAM(origin, name) find_routine(origin, #name, (void *)name)
void *find_routine(const void *origin, const char *name, void *linked);

/* interpreter.c */

void run_in_python(Request *request);

/* units.c */

extern const Services services;

/* alone.c or beside.c */

int32_t message_unit(int advisory, int32_t unit);

/* beside.c */

/* The other library's e04wbf if `rname` is not our solver, or else NULL. */
void *other_initializer(const void *origin, const char *rname, Charlen length);

/* exports.c, which is generated */

typedef struct {
    const char *name;
    int value;
} NamedValue;

extern const NamedValue solver_enumerators[];
extern const unsigned long table_digest;

#endif
