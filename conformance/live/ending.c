#include "conformance/live/ending.h"

#include "conformance/live/bench/control.h"
#include "conformance/live/bench/items.h"
#include "conformance/live/bench/machine_stop.h"
#include "conformance/live/consequences.h"
#include "conformance/live/runner.h"
#include "master/guard/stop.h"
#include "profiles/draft.h"

enum {
    MOST_TRIES = 3, /* since the link may drop, or a master join, while the node is put back */
};

/* What is not as it was found. */
struct leftovers {
    struct text settings;
    struct text commands; /* which are never put back */
    struct text unknown;  /* no EDS tells whether they are settings */
    struct dictionary *as_found;
};

static void add_name(struct text *list, const struct item *item, const char *relation, struct label value)
{
    text_format(list, "%s%s (%s %s)", list->length > 0 ? ", " : "", place_label(item_place(item)).text, relation,
                value.text);
}

static void add_to_file(struct bench *bench, struct leftovers *left, const struct item *item)
{
    if (left->as_found == NULL) {
        left->as_found = dictionary_from_scan(&bench->scan);
        profile_complete_draft(bench->profile, left->as_found, bench->node, false);
        left->as_found->info.node = bench->node;
    }
    struct entry *entry = dictionary_entry(left->as_found, item->index, item->sub);
    if (entry != NULL) {
        const size_t size = item_found_size(item);
        entry->type = item->type != TYPE_UNKNOWN ? item->type : entry->type;
        entry->access = access_writable(entry->access) ? entry->access : ACCESS_RW;
        entry->configured = entry->initial =
            value_decode(entry->type, arena_copy(&left->as_found->arena, item->found->bytes, size), size);
    }
}

/* A reset may have cost a setting that the mode does not let us write, or of which we don't know that it is one. */
static void look_for_dropped(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        if (item_may_be_setting(item) && !index_is_communication(item->index) && !bench_halted(bench)) {
            const bool holds = bench_holds(bench, item, item->bytes);
            item->is_dropped = bench_halted(bench) ? item->is_dropped : !holds;
        }
    }
}

/* A node that can no longer be asked may have lost whatever our reset drops, or we have not seen since that reset. */
static bool is_not_as_found(const struct bench *bench, const struct item *item)
{
    const bool is_communication = index_is_communication(item->index);
    if (item->touched || item->not_restored) {
        return true;
    }
    if (!bench_halted(bench)) {
        return item->is_dropped && !is_communication;
    }
    return item->is_dropped ||
           (!bench->has_baseline && item_may_be_setting(item) && (!is_communication || item->row != NULL));
}

static void sort_item(struct bench *bench, struct leftovers *left, const struct item *item)
{
    const struct label found = item_label(item, item->found->bytes, item_found_size(item));
    if (bench_is_command(bench, item)) {
        const int64_t initial = item->row != NULL ? item->row->initial.integer : 0;
        if (item->touched || item->not_restored) {
            add_name(&left->settings, item, "should be", item_number_label(item, initial));
        }
        if (item_decode(item, item->found->bytes) != initial) {
            add_name(&left->commands, item, "was", found);
        }
    } else if (!is_not_as_found(bench, item)) {
        return;
    } else if (item_access(item) == ACCESS_UNKNOWN && item->row == NULL && !item->touched && !item->not_restored) {
        add_name(&left->unknown, item, "was", found);
    } else if (item_may_be_setting(item) || !bench_halted(bench)) {
        add_name(&left->settings, item, "should be", found);
        add_to_file(bench, left, item);
    }
}

static void add_words(struct text *list, const char *words)
{
    text_format(list, "%s%s", list->length > 0 ? ", " : "", words);
}

static struct leftovers find_leftovers(struct bench *bench, bool is_settled)
{
    struct leftovers left = {0};
    look_for_dropped(bench);
    FOR_EACH_ITEM (item, bench) {
        if (item->has_value && reading_has_value(item->found)) {
            sort_item(bench, &left, item);
        }
    }
    if (bench->storage_not_restored || bench->stored_group != 0) {
        add_words(&left.settings, "the stored parameters");
    }
    if (!is_settled || bench_halted(bench)) {
        add_words(&left.settings, "the NMT state");
    }
    return left;
}

static void report(struct bench *bench, const struct leftovers *left, bool is_stopped)
{
    const struct check *check = &run_checks[NODE_RESTORED].check;
    if (!is_stopped) {
        report_on_run(bench, NODE_RESTORED, BASIS_SHALL, machine_stop_warning(bench->node).text,
                      bench->tap.frame_count);
    }
    if (left->settings.length > 0) {
        const char *message =
            arena_format(&bench->arena, "these settings could not be restored: %s", text_string(&left->settings));
        report_on_run(bench, NODE_RESTORED, BASIS_ADVICE, message, bench->tap.frame_count);
    } else {
        run_report(bench->run, check, VERDICT_PASS, (struct place){.node = bench->node}, "%s", check->title);
    }
    if (left->commands.length > 0) {
        run_add_note(bench->run, "these values were not restored, because they command the machine: %s",
                     text_string(&left->commands));
    }
    if (left->unknown.length > 0) {
        run_add_note(bench->run,
                     "whether these entries are process values, or settings that were lost in the reset and could not "
                     "be restored: %s",
                     text_string(&left->unknown));
    }
}

static bool put_node_back(struct bench *bench)
{
    bool is_settled = false;
    for (unsigned tries = 0; tries < MOST_TRIES; tries++) {
        bench_recover(bench);
        const bool has_recovered = !bench_halted(bench);
        is_settled = bench_restore_finally(bench);
        if (!has_recovered || !bench_halted(bench)) {
            break;
        }
    }
    return is_settled;
}

/* A machine that may be running keeps its stop bit and its heartbeat consumer, so it is not reset. */
void end_run(struct bench *bench)
{
    const struct check *check = &run_checks[NODE_RESTORED].check;
    struct live_ending *ending = bench->settings->ending;
    fold_consequences(bench);
    if (!bench->in_control) {
        skip_check(bench, check, "nothing was changed");
        return;
    }
    bench->attempt = (struct attempt){.check = check};
    bench->tap.next_load_frame = NEVER;
    bench->cleaning_up = bench->restoring = true;
    const bool is_stopped = bench_stop_machine(bench);
    if (!is_stopped) {
        bench_halt(bench, HALT_NOT_STOPPED, "the node did not report that the machine stopped");
    }
    struct leftovers left = find_leftovers(bench, is_stopped && put_node_back(bench));
    report(bench, &left, is_stopped);
    if (ending != NULL) {
        *ending = (struct live_ending){bench->node, !is_stopped, .as_found = left.as_found};
    } else {
        dictionary_free(left.as_found);
    }
    text_free(&left.settings);
    text_free(&left.commands);
    text_free(&left.unknown);
}
