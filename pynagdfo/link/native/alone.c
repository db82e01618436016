/* What only the whole library has, apart from the names of enumerators. */
#include <time.h>

#include "library.h"

int32_t message_unit(int advisory, int32_t unit) { return unit; }

double x05baf_(void)
{
    clock_t ticks = clock();
    return ticks == (clock_t)-1 ? 0 : (double)ticks / CLOCKS_PER_SEC;
}
