#include "simulator/faults/writes.h"

bool confirms_target(const struct injector *injector, const struct frame *frame)
{
    return injector_is_reply(injector, frame, SDO_REQUEST_DOWNLOAD, SDO_REPLY_DOWNLOAD) && requests_target(injector);
}

bool refuse_with_other_code(struct injector *injector, struct frame *frame)
{
    if (injector_is_abort(injector, frame) && requests_target(injector) && requests_expedited_write(injector) &&
        sdo_data(frame) != ABORT_TOO_LONG && sdo_data(frame) != ABORT_TOO_SHORT) {
        put_le(frame->data + SDO_DATA_AT, SDO_EXPEDITED_SIZE, (uint64_t)injector->fault->value);
    }
    return true;
}
