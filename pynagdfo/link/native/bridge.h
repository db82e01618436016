/* What the shared library and dispatch.pyx hand each other. */
#ifndef PYNAGDFO_BRIDGE_H
#define PYNAGDFO_BRIDGE_H

#include <stdint.h>

enum { MESSAGE_ROOM = 512, REASON_ROOM = 256 };

/* One call of an exported routine. */
typedef struct {
    int routine;             /* its position in the table of routines */
    void **arguments;        /* the address of each; a callback's is the program's function */
    const uintptr_t *extras; /* for each, a Fortran string's length or a callback's relay */
    int32_t result;          /* of a function */
    int code, ifail;         /* a C routine's failure */
    int halt;                /* a Fortran routine's hard failure */
    char message[MESSAGE_ROOM];
} Request;

typedef void (*Dispatch)(Request *request);

typedef enum { NOBODY, C_PROGRAM, FORTRAN_PROGRAM, FORTRAN_WITHOUT_UNITS } Caller;
typedef enum { CHECK_WRITABLE, WRITE_RECORD, READ_RECORD, OPEN_UNIT, CLOSE_UNIT } Operation;
typedef enum { DONE, FAILED, MORE_TO_READ, END_OF_FILE } Status;

/* One operation on a unit of the program. */
typedef struct {
    Operation operation;
    int32_t unit, mode;
    char *text;
    int32_t length;           /* of the text; on entry to READ_RECORD, the room for it */
    char reason[REASON_ROOM]; /* after FAILED; padded with blanks */
} Transfer;

typedef struct {
    /* Whose call this thread is serving. A Fortran one needs pynagdfo_units.f90 in the program. */
    Caller (*caller)(void);
    /* The error or advisory unit that another library has been given, or else `unit`. */
    int32_t (*message_unit)(int advisory, int32_t unit);
    Status (*transfer)(Transfer *transfer);
} Services;

#endif
