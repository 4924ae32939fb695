/* Emergencies: each is worth knowing of, and each has its layout. */
#include "canopen/emcy.h"
#include "conformance/rules/common.h"
#include "conformance/rules/subjects.h"

#include <inttypes.h>

static void report_emergency(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct message *message = context->line->message;
    const bool has_register = message->frame->length > EMCY_REGISTER_AT;
    const struct incident incident = {.detail = message->code};
    /* From an identifier that shows nothing else of CANopen, only what can be an emergency is taken for one. */
    const bool is_foreign = !node_is_real(context->node) && (message->error_register & ERROR_REGISTER_RESERVED) != 0;
    if (message->code != EMCY_NO_ERROR && !is_foreign && !rule_count_repeat(context, &incident)) {
        rule_report(context, &incident, "EMCY %04" PRIX32 "h (%s)%s", message->code,
                    emcy_code_text((uint16_t)message->code),
                    has_register ? label_format(", error register %02Xh", message->error_register).text : "");
    }
}

static void report_layout(struct rule_context *context, const struct line_event *event)
{
    if (event->node != 0 && context->line->message->kind == MESSAGE_EMCY) {
        report_frame_length(context, "an EMCY frame", NULL);
    }
}

const struct rule emcy_rules[] = {
    {{"traffic.emcy", "No node reports an emergency", "CiA 301, 7.2.7.1", .basis = BASIS_ADVICE},
     "the node reported no emergency",
     "no node was heard",
     RULE_ALWAYS_EXERCISED,
     .on = {[LINE_EMCY] = report_emergency},
     .stands = stands_on_canopen_bus},
    {{"traffic.emcy-frame", "An EMCY frame has eight bytes", "CiA 301, 7.2.7.3.1"},
     "every EMCY frame had the correct length",
     "there was no EMCY frame",
     .on = {[LINE_EMCY] = rule_exercise, [LINE_MALFORMED] = report_layout}},
    {{0}},
};
