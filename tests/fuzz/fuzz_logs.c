/* The text logs of SavvyCAN, python-can, Kvaser's CanKing and BUSMASTER. */
#include "tests/fuzz/recording.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const formats[] = {"SavvyCAN", "python-can", "Kvaser", "BUSMASTER"};
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (exercise_recording(data, size, formats[i]) == 0) {
            return 0;
        }
    }
    return -1;
}
