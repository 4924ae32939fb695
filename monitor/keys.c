#include "monitor/keys.h"

#include "monitor/actions.h"
#include "monitor/dialogs.h"
#include "monitor/screen/terminal.h"
#include "monitor/travel.h"

enum {
    IN_LINE = 1 << VIEW_LINE,
    IN_DEVICE = 1 << VIEW_DEVICE,
    IN_TRAFFIC = 1 << VIEW_TRAFFIC,
    IN_EVENTS = 1 << VIEW_EVENTS,
    IN_NODES = IN_LINE | IN_DEVICE,
    IN_LISTS = IN_TRAFFIC | IN_EVENTS,
    IN_ALL = IN_NODES | IN_LISTS,
};

static const char *pause_word(const struct ui *ui)
{
    return ui_is_paused(ui) ? "Resume" : "Pause";
}

static const char *record_word(const struct ui *ui)
{
    return ui->receiver->recording.recorder != NULL ? "Stop rec" : "Record";
}

static const char *open_word(const struct ui *ui)
{
    if (ui->view == VIEW_EVENTS) {
        return ui->events_pager.browsing && !ui->findings_in_full ? "Frames" : NULL;
    }
    return ui->view == VIEW_LINE ? "Device" : NULL;
}

static const char *move_word(const struct ui *ui)
{
    return ui->view == VIEW_LINE ? "Select" : "Scroll";
}

static const char *sideways_word(const struct ui *ui)
{
    return ui->view == VIEW_DEVICE ? "Device" : NULL;
}

static const char *variant_word(const struct ui *ui)
{
    if (ui->view == VIEW_EVENTS) {
        return ui->findings_in_full ? "Timeline" : "Findings";
    }
    return ui->by_identifier ? "By time" : "By ID";
}

static const char *changes_word(const struct ui *ui)
{
    return ui->traffic_pager.hides_repeats ? "All" : "Changes";
}

static const char *find_word(const struct ui *ui)
{
    return query_is_empty(&ui->search) ? NULL : "Next";
}

/* clang-format off */
static const struct binding bindings[] = {
    {"Everywhere", {'1', '2', '3', '4'}, "1 2 3 4", "go to that view", act_show_view, IN_ALL},
    {NULL, {PRESS_BACK_TAB, PRESS_TAB}, "Tab", "next view", act_cycle_view, IN_ALL},
    {NULL, {PRESS_ESCAPE}, "Esc", "go back, or clear the filter", act_go_back, IN_ALL},
    {NULL, {'r'}, "r", "start or stop recording", act_toggle_recording, IN_ALL, NEEDS_ANY_SOURCE, 14, NULL, record_word},
    {NULL, {PRESS_CONTROL_L}, "Ctrl-L", "repaint the screen", act_repaint, IN_ALL},
    {NULL, {'?', 'h', PRESS_F1}, "?", "this help", act_show_help, IN_ALL, NEEDS_ANY_SOURCE, RANK_PINNED, "Help"},
    {NULL, {'q', PRESS_F10}, "q", "quit", act_quit, IN_ALL, NEEDS_ANY_SOURCE, RANK_PINNED, "Quit"},

    {"Moving", {PRESS_UP, PRESS_DOWN, 'k', 'j'}, "↑ ↓", "select or scroll (also k j)", act_move_by_row, IN_ALL,
     NEEDS_ANY_SOURCE, 15, NULL, move_word},
    {NULL, {PRESS_LEFT, PRESS_RIGHT}, "← →", "change device, or shift rows", act_move_sideways, IN_ALL,
     NEEDS_ANY_SOURCE, 2, NULL, sideways_word},
    {NULL, {PRESS_PAGE_UP, PRESS_PAGE_DOWN}, "PgUp/Dn", "scroll by a page", act_move_by_page, IN_ALL},
    {NULL, {PRESS_HOME, PRESS_END, 'g', 'G'}, "Home End", "first, last (also g G)", act_move_to_end, IN_ALL},
    {NULL, {PRESS_ENTER}, "Enter", "open the device or frames", act_open_selection, IN_NODES | IN_EVENTS,
     NEEDS_ANY_SOURCE, 1, NULL, open_word},

    {"Line and device", {'p'}, "p", "give the node a profile", act_choose_profile, IN_NODES,
     NEEDS_ANY_SOURCE, 11, "Profile"},
    {NULL, {'i'}, "i", "identify it by SDO reads", act_ask_to_identify, IN_NODES, NEEDS_BUS, 12, "Identify"},
    {NULL, {'s'}, "s", "change the span of trends", act_cycle_span, IN_NODES, NEEDS_ANY_SOURCE, 13, "Span"},
    {NULL, {'o'}, "o", "overlay two signals", act_ask_for_overlay, IN_NODES, NEEDS_ANY_SOURCE, 13, "Overlay"},

    {"Traffic and events", {'/'}, "/", "search, newest first", act_start_search, IN_LISTS, NEEDS_ANY_SOURCE, 8, "Search"},
    {NULL, {'N', 'n'}, "n N", "next, previous match", act_find_again, IN_LISTS, NEEDS_ANY_SOURCE, 4, NULL, find_word},
    {NULL, {'f'}, "f", "filter the rows", act_start_filter, IN_LISTS, NEEDS_ANY_SOURCE, 9, "Filter"},
    {NULL, {'v'}, "v", "list by ID, or all findings", act_toggle_variant, IN_LISTS,
     NEEDS_ANY_SOURCE, 7, NULL, variant_word},
    {NULL, {'c'}, "c", "show only changed frames", act_toggle_changes, IN_TRAFFIC,
     NEEDS_ANY_SOURCE, 13, NULL, changes_word},
    {NULL, {' '}, "Space", "pause the list of a live bus", act_toggle_hold, IN_TRAFFIC, NEEDS_BUS, 3, NULL, pause_word},

    {"Replay", {' '}, "Space", "pause or resume", act_toggle_replay, IN_ALL, NEEDS_REPLAY, 3, NULL, pause_word},
    {NULL, {'.'}, ".", "step one frame", act_step_replay, IN_ALL, NEEDS_REPLAY, 5, "Step"},
    {NULL, {'e'}, "e", "jump to the next event", act_seek_event, IN_ALL, NEEDS_REPLAY, 6, "Event"},
    {NULL, {'[', ']'}, "[ ]", "previous, next fault", act_seek_fault, IN_ALL, NEEDS_TRACE, 6, "Fault"},
    {NULL, {'t'}, "t", "go to a time", act_ask_for_time, IN_ALL, NEEDS_TRACE, 6, "Time"},
    {NULL, {'<', '>'}, "< >", "10 s back, 10 s forward", act_skip_time, IN_ALL, NEEDS_TRACE},
    {NULL, {'-', '+', '_', '='}, "- +", "slower, faster", act_change_speed, IN_ALL, NEEDS_REPLAY, 10, "Speed"},
};
/* clang-format on */

const struct binding *binding_at(size_t position)
{
    return position < COUNT_OF(bindings) ? &bindings[position] : NULL;
}

static bool suits_view(const struct binding *binding, const struct ui *ui)
{
    return (binding->views >> ui->view & 1) != 0;
}

static bool suits_source(const struct binding *binding, const struct ui *ui)
{
    return binding->need == NEEDS_ANY_SOURCE || (binding->need != NEEDS_BUS) == ui_is_replay(ui);
}

const char *binding_word(const struct binding *binding, const struct ui *ui)
{
    const bool has_ended = binding->need == NEEDS_REPLAY && ui->receiver->ended;
    if (!suits_view(binding, ui) || !suits_source(binding, ui) || has_ended) {
        return NULL;
    }
    return binding->word_now != NULL ? binding->word_now(ui) : binding->word;
}

static int position_of(const struct binding *binding, uint32_t key)
{
    for (size_t i = 0; i < COUNT_OF(binding->keys); i++) {
        if (binding->keys[i] == key) {
            return (int)i;
        }
    }
    return -1;
}

static void explain_refusal(const struct binding *binding, struct ui *ui)
{
    if (!suits_source(binding, ui)) {
        receiver_notify(ui->receiver, LEVEL_WARNING, "That key needs %s",
                        ui_is_replay(ui) ? "a bus, and this is a replay" : "a replay, and this is a live bus");
    } else {
        receiver_notify(ui->receiver, LEVEL_WARNING, "That key does nothing in this view. Press ? to list the keys");
    }
}

void keys_press(struct ui *ui, uint32_t key)
{
    ui_follow_receiver(ui);
    if (key == PRESS_RESIZE) {
        act_repaint(ui, 0);
        return;
    }
    receiver_dismiss_notice(ui->receiver);
    if (ui->dialog != DIALOG_NONE) {
        dialog_press(ui, key);
        return;
    }
    const struct binding *refused = NULL;
    for (const struct binding *binding = bindings; binding < bindings + COUNT_OF(bindings); binding++) {
        const int which = position_of(binding, key);
        if (which >= 0 && suits_view(binding, ui) && suits_source(binding, ui)) {
            binding->act(ui, which);
            return;
        }
        refused = which >= 0 && refused == NULL ? binding : refused;
    }
    if (refused != NULL) {
        explain_refusal(refused, ui);
    }
}
