#include "simulator/device/device.h"

#include "canopen/emcy.h"

#include <string.h>

struct frame emcy_frame(uint32_t id, uint16_t code, uint8_t error_register)
{
    struct frame frame = frame_make(id, NULL, FRAME_CLASSIC_SIZE);
    put_le(frame.data, sizeof code, code);
    frame.data[EMCY_REGISTER_AT] = error_register;
    return frame;
}

/* Each error of communication has a bit. All other codes, which are the machine's, share the next. */
static unsigned error_bit(uint16_t code)
{
    static const uint16_t codes[] = {EMCY_HEARTBEAT, EMCY_PDO_TOO_SHORT, EMCY_PDO_TOO_LONG, EMCY_SYNC_LENGTH,
                                     EMCY_RPDO_TIMEOUT};
    unsigned position = 0;
    while (position < COUNT_OF(codes) && codes[position] != code) {
        position++;
    }
    return 1U << position;
}

bool emcy_producer_has(const struct device *device, uint16_t code)
{
    return (device->emcy.active & error_bit(code)) != 0;
}

/* The newest error is sub-index 1; the oldest falls off the end. */
static void add_to_history(struct device *device, uint16_t code)
{
    const struct object *history = dictionary_object(device->dictionary, OD_ERROR_HISTORY);
    if (history == NULL || history->entry_count < 2) {
        return;
    }
    const int64_t count = earlier(device_value(device, OD_ERROR_HISTORY, 0) + 1, (int64_t)history->entry_count - 1);
    for (uint8_t sub = (uint8_t)count; sub > 1; sub--) {
        device_set(device, OD_ERROR_HISTORY, sub, device_value(device, OD_ERROR_HISTORY, sub - 1));
    }
    device_set(device, OD_ERROR_HISTORY, 1, code);
    device_set(device, OD_ERROR_HISTORY, 0, count);
}

/* One frame when an error comes and one when it goes. */
void emcy_producer_report(struct device *device, uint16_t code, bool present)
{
    struct emcy_producer *emcy = &device->emcy;
    if (present == emcy_producer_has(device, code)) {
        return;
    }
    emcy->active ^= error_bit(code);
    const unsigned of_communication = emcy->active & ~error_bit(EMCY_NO_ERROR);
    const uint8_t error_register =
        (emcy->active != 0 ? ERROR_REGISTER_GENERIC : 0) | (of_communication != 0 ? ERROR_REGISTER_COMMUNICATION : 0);
    device_set(device, OD_ERROR_REGISTER, 0, error_register);
    if (present) {
        add_to_history(device, code);
    }
    if (emcy->queue_length < EMCY_QUEUE_SIZE) {
        /* Its identifier is set when it is sent. */
        emcy->queue[emcy->queue_length++] = emcy_frame(0, present ? code : EMCY_NO_ERROR, error_register);
    }
}

int64_t emcy_producer_advance(struct device *device)
{
    struct emcy_producer *emcy = &device->emcy;
    while (emcy->queue_length > 0 && device->now >= emcy->inhibited_until) {
        const uint32_t cob_id = (uint32_t)device_setting(device, OD_EMCY_COB_ID, 0);
        if (device->state != NMT_STOPPED && cob_id_is_usable(cob_id)) {
            const int64_t inhibit_time = (uint16_t)device_setting(device, OD_EMCY_INHIBIT, 0) * INHIBIT_TIME_UNIT;
            emcy->queue[0].id = cob_id & COB_ID_MASK;
            station_send(&device->station, &emcy->queue[0]);
            emcy->inhibited_until = device->now + inhibit_time;
        }
        memmove(emcy->queue, emcy->queue + 1, --emcy->queue_length * sizeof *emcy->queue);
    }
    return emcy->queue_length > 0 ? emcy->inhibited_until : NEVER;
}
