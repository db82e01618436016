/* Finds routines of the program: those of pynagdfo_units.f90, FUNCT1, and another library's. */
#define _GNU_SOURCE
#include <dlfcn.h>

#include "library.h"

/* `linked` was bound when the library was loaded, so it knows nothing of later plug-ins. */
void *find_routine(const void *origin, const char *name, void *linked)
{
    Dl_info caller;
    void *object = NULL, *found = NULL;
    if (dladdr(origin, &caller) && caller.dli_fname)
        object = dlopen(caller.dli_fname, RTLD_LAZY | RTLD_NOLOAD); /* NULL for the executable */
    if (object != NULL) {
        found = dlsym(object, name);
        dlclose(object);
    }
    if (found == NULL) found = linked ? linked : dlsym(RTLD_DEFAULT, name);
    dlerror(); /* leave no error for the program to find */
    return found;
}
