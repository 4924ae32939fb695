/* EDS and DCF files, in any encoding. */
#include "tests/fuzz/description.h"
#include "tests/fuzz/description_mutator.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    exercise_description(data, size);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return mutate_description(data, size, room, seed);
}
