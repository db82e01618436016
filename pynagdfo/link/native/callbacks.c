/* Callbacks that do not return. Python's frames lie between a callback and the program's call, and
   must be left in order. So an exception is held while the routine ends, and a jump is reported. */
#define _XOPEN_SOURCE 700
#include "library.h"

static _Thread_local OpenCallback innermost;

_Noreturn static void report_jump(void)
{
    give_up(
        "The program left a callback by a jump, such as longjmp, so the library cannot be used "
        "again. To stop a solver, return from the callback with a negative inform or with NaN.");
}

Call *begin_callback(void *relay)
{
    Call *call = enter_program();
    call->outer = innermost;
    innermost = (OpenCallback){call, relay};
    return call;
}

void end_callback(Call *call)
{
    if (innermost.call != call) report_jump(); /* from an inner solve into this callback */
    innermost = call->outer;
    leave_program(call);
}

/* The relays' personality routine, in the terms of the Itanium ABI. A `catch` would tie the library
   to one C++ run-time library, and load it into Fortran programs before SciPy picks its own. */
__attribute__((used)) _Unwind_Reason_Code intercept_exception(
    int version, _Unwind_Action actions, _Unwind_Exception_Class language,
    struct _Unwind_Exception *exception, struct _Unwind_Context *context)
{
    if (actions & _UA_SEARCH_PHASE) return _URC_CONTINUE_UNWIND;
    innermost.call->thrown = exception;
    _longjmp(innermost.call->landing, 1);
}

/* A call from within a callback has that callback's relay among its callers. After a jump, the
   callers reach past the place of the abandoned call without it. Stacks grow downwards. */
static _Unwind_Reason_Code look_for_relay(struct _Unwind_Context *frame, void *jumped)
{
    if (_Unwind_GetCFA(frame) > (uintptr_t)innermost.call) *(int *)jumped = 1;
    else if (_Unwind_GetRegionStart(frame) != (uintptr_t)innermost.relay) return _URC_NO_REASON;
    return _URC_END_OF_STACK;
}

void check_for_jump(void)
{
    int jumped = 0;
    if (innermost.call != NULL) _Unwind_Backtrace(look_for_relay, &jumped);
    if (jumped) report_jump();
}
