/* Starting under a limit on memory. OpenBLAS retries for ever when it cannot map a workspace, so
   the room is checked first. It also maps one for each thread, and the solvers use none. */
#define _DEFAULT_SOURCE
#include <sys/mman.h>
#include <sys/resource.h>

#include "library.h"

#define BLAS_THREADS "OPENBLAS_NUM_THREADS"

enum { MEGABYTE = 1 << 20, LIMITS = 2 };

/* NumPy 2.4 and SciPy 1.17 take 220 MB of address space as they load, 135 MB of it for data. */
static const struct {
    int resource, protection, megabytes;
    const char *name;
} limits[LIMITS] = {
    {RLIMIT_AS, PROT_NONE, 256, "address space (ulimit -v)"},
    {RLIMIT_DATA, PROT_READ | PROT_WRITE, 160, "data (ulimit -d)"},
};

static int threads_changed;
static char *threads_before;

/* Returns whether there is any limit. */
static int require_room(void)
{
    int limited = 0;
    for (int i = 0; i < LIMITS; i++) {
        struct rlimit limit;
        char message[MESSAGE_ROOM];
        if (getrlimit(limits[i].resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
        size_t size = (size_t)limits[i].megabytes * MEGABYTE;
        void *room = mmap(NULL, size, limits[i].protection, MAP_PRIVATE | MAP_ANON, -1, 0);
        if (room == MAP_FAILED) {
            snprintf(
                message, sizeof message,
                "There is too little memory to start: the limit on %s is %llu MB, and Python, "
                "NumPy and SciPy need about %d MB beyond what the program uses. Raise it.",
                limits[i].name, (unsigned long long)limit.rlim_cur / MEGABYTE, limits[i].megabytes);
            give_up(message);
        }
        munmap(room, size);
        limited = 1;
    }
    return limited;
}

void fit_memory_limit(void)
{
    if (!require_room()) return;
    const char *before = getenv(BLAS_THREADS);
    threads_before = before ? strdup(before) : NULL;
    threads_changed = setenv(BLAS_THREADS, "1", 1) == 0;
}

void restore_blas_threads(void)
{
    if (threads_changed && threads_before) setenv(BLAS_THREADS, threads_before, 1);
    else if (threads_changed) unsetenv(BLAS_THREADS);
    free(threads_before);
}

void blame_memory_limit(void) { require_room(); }
