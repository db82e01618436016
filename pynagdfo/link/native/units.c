/* The program's units: Fortran's own, or else C's three standard streams. */
#include <errno.h>

#include "library.h"

/* In pynagdfo_units.f90, which a C program does not have. */
#define OPTIONAL __attribute__((weak, visibility("default")))
OPTIONAL void pynagdfo_write_record(int32_t *, int32_t *, char *, int32_t *, int32_t *, char *);
OPTIONAL void pynagdfo_read_record(int32_t *, char *, int32_t *, int32_t *, char *);
OPTIONAL void pynagdfo_open_unit(int32_t *, int32_t *, char *, int32_t *, int32_t *, char *);
OPTIONAL void pynagdfo_close_unit(int32_t *, int32_t *, char *);

enum { STANDARD_ERROR = 0, STANDARD_INPUT = 5, STANDARD_OUTPUT = 6 };

static Caller caller(void)
{
    const Call *call = current_call();
    if (call == NULL) return NOBODY;
    return call->fortran && pynagdfo_write_record != NULL ? FORTRAN_PROGRAM : C_PROGRAM;
}

static Status in_fortran(Transfer *job)
{
    int32_t status = FAILED, writing = job->operation == WRITE_RECORD;
    switch (job->operation) {
    case CHECK_WRITABLE:
    case WRITE_RECORD:
        pynagdfo_write_record(&job->unit, &writing, job->text, &job->length, &status, job->reason);
        break;
    case READ_RECORD:
        pynagdfo_read_record(&job->unit, job->text, &job->length, &status, job->reason);
        break;
    case OPEN_UNIT:
        pynagdfo_open_unit(&job->unit, &job->mode, job->text, &job->length, &status, job->reason);
        break;
    case CLOSE_UNIT:
        pynagdfo_close_unit(&job->unit, &status, job->reason);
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
    if (caller() == FORTRAN_PROGRAM) return in_fortran(job);
    return job->operation == READ_RECORD ? read_in_c(job) : write_in_c(job);
}

const Services services = {caller, transfer};
