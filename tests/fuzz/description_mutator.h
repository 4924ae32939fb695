/* Changes one value or one line of an EDS or XDD. Most changes of single bytes would only break the syntax. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* libFuzzer calls this in place of its own mutator. Gives the new size. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);

size_t mutate_description(uint8_t *data, size_t size, size_t room, unsigned seed);
