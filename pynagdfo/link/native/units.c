/* The program's units: Fortran's own, or else C's three standard streams. */
#include <errno.h>

#include "library.h"

/* In pynagdfo_units.f90, which a C program does not have. */
typedef void WithText(int32_t *, int32_t *, char *, int32_t *, int32_t *, char *);
typedef void Read(int32_t *, char *, int32_t *, int32_t *, char *);
typedef void Close(int32_t *, int32_t *, char *);
OPTIONAL WithText pynagdfo_write_record, pynagdfo_open_unit;
OPTIONAL Read pynagdfo_read_record;
OPTIONAL Close pynagdfo_close_unit;

/* `pynagdfo-config --libs` has the linker look for this name, which draws pynagdfo_units.o out of
   a static archive. This definition ends the search of a program that has no such object. */
EXPORT void pynagdfo_keep_units(void) {}

enum { STANDARD_ERROR = 0, STANDARD_INPUT = 5, STANDARD_OUTPUT = 6 };

static Caller caller(void)
{
    Call *call = current_call();
    if (call == NULL) return NOBODY;
    if (!call->fortran) return C_PROGRAM;
    if (call->write_record == NULL)
        call->write_record = OF_PROGRAM(call->origin, pynagdfo_write_record);
    return call->write_record != NULL ? FORTRAN_PROGRAM : FORTRAN_WITHOUT_UNITS;
}

static Status in_fortran(const Call *call, Transfer *job)
{
    int32_t status = FAILED, writing = job->operation == WRITE_RECORD;
    switch (job->operation) {
    case CHECK_WRITABLE:
    case WRITE_RECORD:
        ((WithText *)call->write_record)(
            &job->unit, &writing, job->text, &job->length, &status, job->reason);
        break;
    case READ_RECORD:
        ((Read *)OF_PROGRAM(call->origin, pynagdfo_read_record))(
            &job->unit, job->text, &job->length, &status, job->reason);
        break;
    case OPEN_UNIT:
        ((WithText *)OF_PROGRAM(call->origin, pynagdfo_open_unit))(
            &job->unit, &job->mode, job->text, &job->length, &status, job->reason);
        break;
    case CLOSE_UNIT:
        ((Close *)OF_PROGRAM(call->origin, pynagdfo_close_unit))(&job->unit, &status, job->reason);
        break;
    }
    return (Status)status;
}

static Status failure(Transfer *job, const char *reason)
{
    memset(job->reason, ' ', REASON_ROOM);
    memcpy(job->reason, reason, MIN(strlen(reason), REASON_ROOM));
    return FAILED;
}

static Status read_in_c(Transfer *job)
{
    int32_t room = job->length;
    if (job->unit != STANDARD_INPUT) return failure(job, "it is not open for reading");
    for (job->length = 0; job->length < room; job->length++) {
        int character = getchar();
        if (character == '\n') return DONE;
        if (character == EOF) return ferror(stdin) ? failure(job, strerror(errno)) : END_OF_FILE;
        job->text[job->length] = (char)character;
    }
    return MORE_TO_READ;
}

static Status write_in_c(Transfer *job)
{
    FILE *stream = job->unit == STANDARD_ERROR ? stderr : stdout;
    if (job->unit == STANDARD_INPUT) return failure(job, "it is not open for writing");
    if (job->operation == CHECK_WRITABLE) return DONE;
    if (stream == stderr) fflush(stdout);
    if (fprintf(stream, "%.*s\n", (int)job->length, job->text) < 0 || fflush(stream) != 0)
        return failure(job, strerror(errno));
    return DONE;
}

static Status transfer(Transfer *job)
{
    const Call *call = current_call();
    if (call->thrown != NULL && job->operation == WRITE_RECORD) return DONE; /* end in silence */
    if (caller() == FORTRAN_PROGRAM) return in_fortran(call, job);
    return job->operation == READ_RECORD ? read_in_c(job) : write_in_c(job);
}

const Services services = {caller, message_unit, transfer};
