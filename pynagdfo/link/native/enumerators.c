/* The names of enumerators, which programs read from their data files. */
#include "library.h"

static const NamedValue booleans[] = {{"Nag_FALSE", Nag_FALSE}, {"Nag_TRUE", Nag_TRUE}, {NULL, 0}};
static const NamedValue *const tables[] = {solver_enumerators, booleans, NULL};

int x04nac(const char *enum_name)
{
    for (const NamedValue *const *table = tables; *table && enum_name; table++)
        for (const NamedValue *entry = *table; entry->name; entry++)
            if (strcmp(entry->name, enum_name) == 0) return entry->value;
    return -1;
}

const char *x04nbc(int enum_value)
{
    for (const NamedValue *const *table = tables; *table; table++)
        for (const NamedValue *entry = *table; entry->name; entry++)
            if (entry->value == enum_value) return entry->name;
    return NULL;
}

int nag_enum_name_to_value(const char *enum_name) { return x04nac(enum_name); }

const char *nag_enum_value_to_name(int enum_value) { return x04nbc(enum_value); }
