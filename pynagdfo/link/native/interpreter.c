/* Starts the interpreter that the package is installed for, or joins one that is running. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>
#ifdef __ELF__
#include <link.h>
#endif

#include "library.h"

#define REMEDY " Install pynagdfo, and link the program again with `pynagdfo-config --libs`."

enum { PATH_ROOM = 4096 };

static Dispatch dispatch; /* guarded by the GIL */

/* Finds the package when it lies outside the interpreter's own folders, as after `pip install
   --target`. PYTHONPATH comes last, so that another Python's setting can do no harm. */
static const char extend_path[] =
    "import os, sys\n"
    "package = os.path.dirname(os.path.dirname(os.path.realpath(library)))\n"
    "root, known = os.path.dirname(package), map(os.path.realpath, sys.path)\n"
    "if os.path.exists(package + '/__init__.py') and root not in known:\n"
    "    sys.path.insert(0, root)\n"
    "sys.path += filter(None, os.environ.get('PYTHONPATH', '').split(os.pathsep))\n";

static int is_program(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && (status.st_mode & 0111);
}

#ifdef __ELF__
static const char *run_path_of(const struct dl_phdr_info *object)
{
    ElfW(Addr) strings = 0, offset = 0;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_type != PT_DYNAMIC) continue;
        const ElfW(Dyn) *entry = (const void *)(object->dlpi_addr + object->dlpi_phdr[i].p_vaddr);
        for (; entry->d_tag != DT_NULL; entry++) {
            if (entry->d_tag == DT_STRTAB) strings = entry->d_un.d_ptr;
            if (entry->d_tag == DT_RUNPATH || entry->d_tag == DT_RPATH) offset = entry->d_un.d_val;
        }
    }
    if (strings < object->dlpi_addr) strings += object->dlpi_addr; /* if not yet relocated */
    return offset ? (const char *)(strings + offset) : "";
}

/* `pynagdfo-config --libs` puts the interpreter among the folders of the run path: the one place
   where a linker's options can leave a string. */
static int find_in_run_path(struct dl_phdr_info *object, size_t size, void *found)
{
    for (const char *entry = run_path_of(object); *entry; entry += *entry == ':') {
        int length = (int)strcspn(entry, ":");
        snprintf(found, PATH_ROOM, "%.*s", length, entry);
        if (is_program(found)) return 1;
        entry += length;
    }
    return 0;
}
#endif

static int find_interpreter(const char *library, char *found)
{
#ifdef __ELF__
    if (dl_iterate_phdr(find_in_run_path, found)) return 1;
#endif
    /* The usual layout: PREFIX/lib/pythonX.Y/site-packages/pynagdfo/link/ */
    const char *name = strrchr(library, '/');
    snprintf(
        found, PATH_ROOM, "%.*s/../../../../../bin/python%d.%d", name ? (int)(name - library) : 0,
        library, PY_MAJOR_VERSION, PY_MINOR_VERSION);
    return is_program(found);
}

static const char *file_of(void *symbol)
{
    Dl_info origin;
    return dladdr(symbol, &origin) && origin.dli_fname ? origin.dli_fname : "";
}

/* An isolated interpreter leaves the locale, the signals and C's streams as they are. */
static void initialize(const char *interpreter)
{
    PyPreConfig first;
    PyConfig config;
    PyPreConfig_InitIsolatedConfig(&first);
    first.utf8_mode = 1;
    PyStatus status = Py_PreInitialize(&first);
    PyConfig_InitIsolatedConfig(&config);
    config.isolated = 0;
    config.user_site_directory = 1;
    if (!PyStatus_Exception(status))
        status = PyConfig_SetBytesString(&config, &config.program_name, interpreter);
    if (!PyStatus_Exception(status))
        status = PyWideStringList_Append(&config.xoptions, L"pynagdfo_linked");
    if (!PyStatus_Exception(status)) status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status)) give_up("Python could not be started." REMEDY);
}

static PyObject *checked(PyObject *result)
{
    if (result == NULL) {
        PyErr_Print();
        blame_memory_limit();
        give_up("The Python package could not be loaded." REMEDY);
    }
    return result;
}

/* OpenBLAS starts threads as it is loaded. They inherit a full mask, or they would take the signals
   that the program blocks later in its own threads. */
static PyObject *import_package(void)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    PyObject *module = PyImport_ImportModule("pynagdfo.link.dispatch");
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return module;
}

static void connect_package(void)
{
    PyObject *module = checked(import_package());
    PyObject *address = checked(PyObject_CallMethod(
        module, "connect", "Nk", PyLong_FromVoidPtr((void *)&services), table_digest));
    dispatch = (Dispatch)PyLong_AsVoidPtr(address);
    Py_DECREF(address);
    Py_DECREF(module);
}

static void start(void)
{
    char interpreter[PATH_ROOM];
    struct sigaction on_interrupt;
    const char *library = file_of((void *)start);
    if (Py_IsInitialized()) return;
    if (!find_interpreter(library, interpreter)) give_up("No interpreter was found." REMEDY);
    fit_memory_limit();
    /* Extension modules need Python's symbols, which a host that loads plug-ins keeps private. */
    dlopen(file_of((void *)Py_IsInitialized), RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD);

    /* The first import of this module takes over SIGINT, whatever the configuration says. */
    sigaction(SIGINT, NULL, &on_interrupt);
    initialize(interpreter);
    Py_DECREF(checked(PyImport_ImportModule("_signal")));
    sigaction(SIGINT, &on_interrupt, NULL);

    PyObject *names = checked(Py_BuildValue("{sN}", "library", PyUnicode_DecodeFSDefault(library)));
    Py_DECREF(checked(PyRun_String(extend_path, Py_file_input, names, names)));
    Py_DECREF(names);
    connect_package();
    restore_blas_threads();
    PyEval_SaveThread();
}

void run_in_python(Request *request)
{
    static pthread_once_t started = PTHREAD_ONCE_INIT;
    pthread_once(&started, start);
    PyGILState_STATE state = PyGILState_Ensure();
    if (dispatch == NULL) connect_package();
    dispatch(request);
    PyGILState_Release(state);
}
