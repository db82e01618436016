/* The way into the library and out again: the floating-point environment, and failures. */
#include "library.h"

static _Thread_local Call *serving;

Call *current_call(void) { return serving; }

/* The solvers compute with infinities and NaN, so they need the default environment: no traps. */
void leave_program(Call *call)
{
    fegetenv(&call->environment);
    fesetenv(FE_DFL_ENV);
    admit_thread();
    serving = call;
}

Call *enter_program(void)
{
    Call *call = serving;
    serving = NULL;
    release_thread();
    fesetenv(&call->environment);
    return call;
}

static void serve(Call *call, int routine, void **arguments, const uintptr_t *extras)
{
    Request *request = &call->request;
    request->routine = routine;
    request->arguments = arguments;
    request->extras = extras;
    request->result = request->code = request->ifail = request->halt = 0;
    request->message[0] = '\0';
    call->write_record = NULL;
    call->thrown = NULL;
    check_for_jump();
    leave_program(call);
    run_in_python(request);
    enter_program();
    if (call->thrown == NULL) return;
    _Unwind_Resume_or_Rethrow(call->thrown);
    give_up("A callback threw an exception that nothing catches.");
}

Integer call_fortran_routine(
    int routine, void **arguments, const uintptr_t *extras, const void *origin)
{
    Call call;
    call.fortran = 1;
    call.origin = origin;
    serve(&call, routine, arguments, extras);
    if (call.request.halt) halt();
    return call.request.result;
}

/* The handler runs last, and outside Python, so that it may exit or jump. */
Integer call_c_routine(
    int routine, void **arguments, const uintptr_t *extras, const char *name, NagError *fail)
{
    Call call;
    const Request *request = &call.request;
    call.fortran = 0;
    call.origin = NULL;
    serve(&call, routine, arguments, extras);
    if (fail != NULL) {
        fail->code = request->code;
        fail->errnum = request->ifail;
        strcpy(fail->message, request->message);
    }
    if (request->code == NE_NOERROR) return request->result;
    if (fail == NULL || fail->print) {
        fflush(stdout);
        fprintf(stderr, "%s\n", request->message);
    }
    if (fail == NULL) halt();
    if (fail->handler != NULL) fail->handler(fail->message, fail->code, (char *)name);
    return request->result;
}

double *by_rows(const double *matrix, Integer rows, Integer columns)
{
    double *copy = malloc(((size_t)rows * columns + 1) * sizeof(double));
    if (copy == NULL) give_up("Dynamic memory allocation failed.");
    for (size_t i = 0; i < (size_t)rows; i++)
        for (size_t j = 0; j < (size_t)columns; j++) copy[i * columns + j] = matrix[j * rows + i];
    return copy;
}
