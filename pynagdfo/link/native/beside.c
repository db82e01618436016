/* What only the library for `--beside` has: its dealings with the other NAG library. */
#include <ctype.h>

#include "library.h"

typedef void MessageUnit(const Integer *iflag, Integer *unit);
typedef __typeof__(e04wbf_) Initializer;
OPTIONAL MessageUnit x04aaf_, x04abf_;

int32_t message_unit(int advisory, int32_t unit)
{
    const Call *call = current_call();
    const Integer enquire = 0;
    if (call == NULL || !call->fortran) return unit;
    MessageUnit *other =
        advisory ? OF_PROGRAM(call->origin, x04abf_) : OF_PROGRAM(call->origin, x04aaf_);
    if (other != NULL) other(&enquire, &unit);
    return unit;
}

#ifdef __ELF__
/* Under --wrap, it is a reference to the second name that makes an executable export the first. */
OPTIONAL Initializer e04wbf_, __real_e04wbf_;
__attribute__((used)) static Initializer *const keep_exported = __real_e04wbf_;

static int is_ours(const char *rname, Charlen length)
{
    char name[64] = {0};
    for (size_t i = 0; i < length && i + 1 < sizeof name; i++)
        name[i] = (char)tolower((unsigned char)rname[i]);
    return strstr(name, "e04uc") != NULL || strstr(name, "nlp1_solve") != NULL;
}
#endif

/* e04wbf also prepares solvers that we lack, whose arrays only their own library can fill. */
void *other_initializer(const void *origin, const char *rname, Charlen length)
{
#ifdef __ELF__
    if (!is_ours(rname, length)) return OF_PROGRAM(origin, e04wbf_);
#endif
    return NULL;
}
