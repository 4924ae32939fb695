/* XDD and XDC files. */
#include "tests/fuzz/description.h"
#include "tests/fuzz/description_mutator.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size > 0 && memchr(data, '<', size) != NULL) { /* the rest is the other target's */
        exercise_description(data, size);
    }
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return mutate_description(data, size, room, seed);
}
