/* The end of the process, while other threads may still be solving. */
#define _POSIX_C_SOURCE 200809L
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "library.h"

enum { PATIENCE = 5000 }; /* in milliseconds: far longer than a solver's step */

static atomic_int inside, closed, halted;
static _Thread_local int is_closer, is_halter;

static void wait_a_millisecond(void) { nanosleep(&(struct timespec){0, 1000000}, NULL); }

void admit_thread(void)
{
    inside++;
    if (!closed || is_closer) return;
    inside--;
    for (;;) pause();
}

void release_thread(void) { inside--; }

/* OpenBLAS unmaps its workspaces in its destructor, so no thread may be left in a solver by then.
   This runs before it, but after the program's own exit handlers, which may wait for threads. */
__attribute__((destructor)) static void close_library(void)
{
    int own = current_call() != NULL;
    closed = is_closer = 1;
    for (int waited = 0; inside > own && waited < PATIENCE; waited++) wait_a_millisecond();
}

/* Only one thread may call exit, and only once. Fortran then closes its units. */
_Noreturn void halt(void)
{
    if (!atomic_exchange(&halted, 1)) {
        is_halter = 1;
        exit(EXIT_FAILURE);
    }
    for (int waited = 0; !is_halter && waited < 2 * PATIENCE; waited++) wait_a_millisecond();
    fflush(NULL);
    _exit(EXIT_FAILURE);
}

_Noreturn void give_up(const char *reason)
{
    fflush(stdout);
    fprintf(stderr, "pynagdfo: %s\n", reason);
    halt();
}
