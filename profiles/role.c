#include "profiles/role.h"

#include <string.h>

#define ROLE_NAME(constant, name) name,
static const char *const names[ROLE_COUNT] = {"", FOR_ALL_ROLES(ROLE_NAME)};

enum role role_by_name(const char *name)
{
    for (int role = ROLE_NONE + 1; name != NULL && role < ROLE_COUNT; role++) {
        if (strcmp(names[role], name) == 0) {
            return (enum role)role;
        }
    }
    return ROLE_NONE;
}

const char *role_name(enum role role)
{
    return names[role];
}
