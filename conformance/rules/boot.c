/* Reset commands and boot-ups: each should come with the other. */
#include "canopen/nmt.h"
#include "conformance/rules/subjects.h"

static void judge_reboot(struct rule_context *context, const struct line_event *event)
{
    (void)event;
    const struct line_node *node = context->node;
    const bool has_state = node->state != NMT_STATE_UNKNOWN;
    if (node_would_reboot(node)) {
        rule_report(context,
                    &(struct incident){.expected = "a boot-up only after a reset command",
                                       .observed = label_format("a boot-up%s%s", has_state ? " from " : "",
                                                                has_state ? nmt_state_name(node->state) : "")
                                                       .text,
                                       .frames = {&node->heartbeat.last, &context->line->frame}},
                    "the node rebooted without a reset command");
    }
}

/* From the first reset command that is unanswered to its boot-up. */
struct boot_wait {
    bool is_open;
    bool was_reported;
    bool was_repeated;
    struct kept_frame command;
    int64_t busy_time;
};

enum boot_outcome {
    BOOT_STAYS_SILENT,
    BOOT_RUNS_ON,
    BOOT_EXCUSED,
};

static void report_wait(struct rule_context *context, enum boot_outcome outcome)
{
    struct boot_wait *wait = context->state;
    const struct kept_frame *heartbeat = &context->node->heartbeat.last;
    const uint8_t command = (uint8_t)wait->command.data;
    /* A silent node may have been switched off, or given another node-ID or bit rate. */
    rule_report(
        context,
        &(struct incident){
            .detail = command,
            .basis = outcome == BOOT_RUNS_ON ? BASIS_SHALL : BASIS_ADVICE,
            .expected = label_format("a boot-up within %s", span_label(context->limits->line.boot_timeout).text).text,
            .observed = label_format("none in %s", span_label(context->line->clock.now - wait->command.time).text).text,
            .time = &wait->command.time,
            .is_update = wait->was_reported,
            .is_refuted = outcome == BOOT_EXCUSED,
            .frames = {&wait->command, heartbeat->time > wait->command.time ? heartbeat : NULL}},
        "no boot-up came after NMT %s: the node %s", nmt_command_name(command),
        outcome == BOOT_RUNS_ON ? "kept running" : "stayed silent");
    wait->was_reported = true;
}

/* The master does not obey its own broadcast, and a boot-up may have fallen into a hole of the recording. */
static bool may_run_on(const struct rule_context *context, const struct boot_wait *wait)
{
    return (wait->command.node == NMT_ALL_NODES && !node_is_machine(context->node)) ||
           clock_was_silent_since(&context->line->clock, wait->command.time, wait->busy_time);
}

static void review_wait(struct rule_context *context, const struct line_event *event)
{
    struct boot_wait *wait = context->state;
    const struct line_clock *clock = &context->line->clock;
    if (!wait->is_open ||
        !rule_has_waited(context, wait->busy_time, context->limits->line.boot_timeout + clock_uncertainty(clock))) {
        return;
    }
    const bool runs_on = node_outlived_reset(context->node, wait->command.time);
    if (!node_is_real(context->node) || (runs_on && may_run_on(context, wait))) {
        if (wait->was_reported) {
            report_wait(context, BOOT_EXCUSED);
        }
        rule_forget(context, event);
    } else if (runs_on) {
        report_wait(context, BOOT_RUNS_ON);
        rule_forget(context, event);
    } else {
        if (!wait->was_reported) {
            report_wait(context, BOOT_STAYS_SILENT);
        }
        rule_wake_at(context, clock->now);
    }
}

static void take_command(struct rule_context *context, const struct line_event *event)
{
    struct boot_wait *wait = context->state;
    const struct line *line = context->line;
    if (!nmt_command_is_reset((uint8_t)line->message->code)) {
        return;
    }
    if (wait->is_open) {
        wait->was_repeated = true;
    } else {
        *wait = (struct boot_wait){true, .command = line->frame, .busy_time = clock_busy_time(&line->clock)};
        review_wait(context, event);
    }
}

static void end_wait(struct rule_context *context, const struct line_event *event)
{
    const struct boot_wait *wait = context->state;
    const bool is_answer = event->kind == LINE_BOOT_UP && node_was_reset(context->node);
    if (is_answer && context->line->clock.timed) {
        rule_exercise(context, event);
    }
    if (wait->was_reported) { /* a node that is slow is not to blame while the master still waits */
        report_wait(context, is_answer && !wait->was_repeated ? BOOT_EXCUSED : BOOT_STAYS_SILENT);
    }
    rule_forget(context, event);
}

const struct rule boot_rules[] = {
    {{"traffic.reboot", "A node boots only when it is reset", "CiA 301, 7.3.2.1", .basis = BASIS_ADVICE},
     "the node did not reboot by itself",
     "no node was heard",
     RULE_ALWAYS_EXERCISED,
     .on = {[LINE_BOOT_UP] = judge_reboot}},
    {{"traffic.boot-up", "A node that is reset sends its boot-up", "CiA 301, 7.2.8.3.3"},
     "the node booted when it was reset",
     "no reset command was seen together with its result",
     RULE_NEEDS_TIME,
     sizeof(struct boot_wait),
     .on = {[LINE_NMT_COMMAND] = take_command,
            [LINE_TICK] = review_wait,
            [LINE_BOOT_UP] = end_wait,
            [LINE_HOLE] = end_wait,
            [LINE_END] = end_wait}},
    {{0}},
};
