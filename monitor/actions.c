#include "monitor/actions.h"

#include "monitor/dialogs.h"
#include "monitor/screen/canvas.h"

enum {
    FAR = 1 << 20, /* more rows than any list has */
    SIDEWAYS_STEP = 16,
    NODES_PER_PAGE = 10,
};

static int direction(int which)
{
    return which % 2 == 0 ? -1 : 1;
}

void act_show_view(struct ui *ui, int which)
{
    ui->view = (enum view_id)which;
    ui->previous_view = VIEW_LINE;
    ui->events_pager.browsing = ui->events_pager.browsing && ui->view == VIEW_EVENTS;
}

void act_cycle_view(struct ui *ui, int which)
{
    act_show_view(ui, ((int)ui->view + VIEW_COUNT + direction(which)) % VIEW_COUNT);
}

void act_go_back(struct ui *ui, int which)
{
    (void)which;
    struct pager *pager = ui_pager(ui);
    const bool in_list = ui->view == VIEW_TRAFFIC || ui->view == VIEW_EVENTS;
    if (ui->previous_view != VIEW_LINE) { /* Enter led here */
        ui_release(ui);
        ui_set_filter(ui, label_format("%s", ""));
        act_show_view(ui, (int)ui->previous_view);
    } else if (ui->view == VIEW_EVENTS && ui->findings_in_full) {
        ui->findings_in_full = false;
    } else if (in_list && (pager->browsing || (ui->view == VIEW_TRAFFIC && ui->held != NULL))) {
        ui_release(ui);
    } else if (in_list && !query_is_empty(&pager->filter)) {
        ui_set_filter(ui, label_format("%s", ""));
    } else {
        act_show_view(ui, VIEW_LINE);
    }
}

void act_toggle_recording(struct ui *ui, int which)
{
    (void)which;
    if (ui_is_replay(ui)) {
        receiver_ask(ui->receiver, (struct replay_request){REQUEST_TOGGLE_RECORDING});
    } else {
        receiver_toggle_recording(ui->receiver);
    }
}

void act_repaint(struct ui *ui, int which)
{
    (void)which;
    ui->wants_repaint = true;
}

void act_show_help(struct ui *ui, int which)
{
    (void)which;
    dialog_open(ui, DIALOG_HELP);
}

void act_quit(struct ui *ui, int which)
{
    (void)which;
    ui->quitting = true;
}

static void move_among_nodes(struct ui *ui, int steps)
{
    const struct node_list nodes = line_model_nodes(ui->model);
    if (nodes.count > 0) {
        ui->chosen_node = nodes.ids[clamp(node_list_position(&nodes, ui_node(ui)) + steps, 0, nodes.count - 1)];
        ui->device_scroll.rows = 0;
    }
}

/* The page that the view scrolls, or NULL if it has a cursor instead. */
static struct scroll *scroll_of(struct ui *ui)
{
    if (ui->view == VIEW_DEVICE) {
        return &ui->device_scroll;
    }
    return ui->view == VIEW_EVENTS && ui->findings_in_full ? &ui->findings_scroll : NULL;
}

static void move(struct ui *ui, int rows)
{
    if (ui->view == VIEW_LINE) {
        move_among_nodes(ui, rows);
    } else if (scroll_of(ui) != NULL) {
        scroll_by(scroll_of(ui), rows);
    } else {
        const struct listing listing = ui_listing(ui);
        pager_move(ui_pager(ui), &listing, rows);
        if (ui->view == VIEW_TRAFFIC && !listing.is_table && ui->traffic_pager.browsing) {
            ui_hold(ui);
        }
    }
}

void act_move_by_row(struct ui *ui, int which)
{
    move(ui, direction(which));
}

void act_move_sideways(struct ui *ui, int which)
{
    if (ui->view == VIEW_LINE || ui->view == VIEW_DEVICE) {
        move_among_nodes(ui, direction(which));
        return;
    }
    struct pager *pager = ui_pager(ui);
    const int longest = sizeof ui->model->events.rows->text;
    pager->shift = clamp(pager->shift + direction(which) * SIDEWAYS_STEP, 0, longest / SIDEWAYS_STEP * SIDEWAYS_STEP);
}

void act_move_by_page(struct ui *ui, int which)
{
    const int height = scroll_of(ui) != NULL ? scroll_of(ui)->height - 1 : ui_pager(ui)->height;
    move(ui, direction(which) * (ui->view == VIEW_LINE ? NODES_PER_PAGE : larger(height, 1)));
}

void act_move_to_end(struct ui *ui, int which)
{
    if (direction(which) > 0 && ui->view != VIEW_LINE && scroll_of(ui) == NULL && !ui_listing(ui).is_table) {
        ui_release(ui);
    } else {
        move(ui, direction(which) * FAR);
    }
}

static void open_traffic(struct ui *ui, struct label filter)
{
    ui->previous_view = ui->view;
    ui->view = VIEW_TRAFFIC;
    ui->by_identifier = false;
    ui_release(ui);
    ui_set_filter(ui, filter);
}

static void open_frames_of_event(struct ui *ui)
{
    const struct history *events = &ui->whole->events;
    const struct history *frames = &ui->model->traffic->frames;
    if (!ui->events_pager.browsing || ui->findings_in_full) {
        receiver_notify(ui->receiver, LEVEL_WARNING, "Select an event with ↑, then press Enter");
        return;
    }
    const int64_t time = history_row(events, ui->events_pager.cursor)->frame.time;
    uint64_t after = history_first(frames);
    while (after < frames->end && history_row(frames, after)->frame.time <= time) {
        after++;
    }
    const bool is_kept = after > history_first(frames);
    if (ui_is_replay(ui) && (!is_kept || time > receiver_now(ui->receiver) || receiver_is_moving(ui->receiver))) {
        open_traffic(ui, label_format("%s", ""));
        receiver_ask(ui->receiver, (struct replay_request){REQUEST_FRAME_TIME, time});
        return;
    }
    if (!is_kept) {
        receiver_notify(ui->receiver, LEVEL_WARNING, "Only the last %d frames are kept. Press r to record later ones",
                        TRAFFIC_HISTORY);
        return;
    }
    open_traffic(ui, label_format("%s", ""));
    ui_hold(ui);
    const struct listing listing = ui_listing(ui);
    pager_go_to(&ui->traffic_pager, &listing, after - 1);
}

void act_open_selection(struct ui *ui, int which)
{
    (void)which;
    if (ui->view == VIEW_EVENTS) {
        open_frames_of_event(ui);
    } else if (ui->view == VIEW_LINE) {
        act_show_view(ui, VIEW_DEVICE);
    } else if (ui_node(ui) != 0) {
        open_traffic(ui, label_format("node:%u", ui_node(ui)));
    }
}

/* The node must not change under the dialog when another one appears. */
static void open_node_dialog(struct ui *ui, enum dialog dialog)
{
    ui->chosen_node = ui_node(ui);
    if (ui->chosen_node == 0) {
        receiver_notify(ui->receiver, LEVEL_WARNING, "No node has been heard yet");
    } else {
        dialog_open(ui, dialog);
    }
}

void act_choose_profile(struct ui *ui, int which)
{
    (void)which;
    open_node_dialog(ui, DIALOG_PROFILE);
}

void act_ask_to_identify(struct ui *ui, int which)
{
    (void)which;
    if (ui->receiver->identifying != 0) {
        receiver_notify(ui->receiver, LEVEL_WARNING, "Node %u is still being read. Wait until that is done",
                        ui->receiver->identifying);
    } else {
        open_node_dialog(ui, DIALOG_IDENTIFY);
    }
}

static void leave_findings(struct ui *ui)
{
    ui->findings_in_full = ui->findings_in_full && ui->view != VIEW_EVENTS;
}

void act_ask_for_time(struct ui *ui, int which)
{
    (void)which;
    dialog_open(ui, DIALOG_TIME);
}

void act_cycle_span(struct ui *ui, int which)
{
    (void)which;
    ui->span = (ui->span + 1) % SPAN_COUNT;
    if (ui->view == VIEW_LINE) { /* its trends have no heading */
        static const char *const names[SPAN_COUNT] = {"the last seconds", "the last 10 min", "the last hour",
                                                      "the whole time"};
        receiver_notify(ui->receiver, LEVEL_PLAIN, "The trends show %s", names[ui->span]);
    }
}

void act_ask_for_overlay(struct ui *ui, int which)
{
    (void)which;
    dialog_open(ui, DIALOG_OVERLAY);
}

void act_start_search(struct ui *ui, int which)
{
    (void)which;
    leave_findings(ui);
    dialog_open(ui, DIALOG_SEARCH);
}

void act_find_again(struct ui *ui, int which)
{
    leave_findings(ui);
    ui_find(ui, direction(which) < 0);
}

void act_start_filter(struct ui *ui, int which)
{
    (void)which;
    leave_findings(ui);
    dialog_open(ui, DIALOG_FILTER);
}

void act_toggle_variant(struct ui *ui, int which)
{
    (void)which;
    bool *variant = ui->view == VIEW_EVENTS ? &ui->findings_in_full : &ui->by_identifier;
    *variant = !*variant;
    ui_pager(ui)->browsing = false;
}

void act_toggle_changes(struct ui *ui, int which)
{
    (void)which;
    ui->traffic_pager.hides_repeats = !ui->traffic_pager.hides_repeats;
    ui->traffic_pager.browsing = ui->traffic_pager.browsing && !ui->by_identifier;
    ui->by_identifier = false;
}

void act_toggle_hold(struct ui *ui, int which)
{
    (void)which;
    if (ui->held != NULL) {
        ui_release(ui);
    } else {
        ui_hold(ui);
    }
}

void act_change_speed(struct ui *ui, int which)
{
    replay_change_speed(&ui->receiver->replay, direction(which) > 0);
}
