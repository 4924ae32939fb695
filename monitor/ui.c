#include "monitor/ui.h"

#include "monitor/screen/canvas.h"

struct ui ui_create(struct receiver *receiver)
{
    return (struct ui){.receiver = receiver, .model = receiver->model, .whole = receiver->whole};
}

void ui_follow_receiver(struct ui *ui)
{
    ui->traffic_pager.browsing &= ui->model_changes == ui->receiver->model_changes;
    ui->model_changes = ui->receiver->model_changes;
    ui->model = ui->receiver->model;
}

void ui_free(struct ui *ui)
{
    traffic_free(ui->held);
}

bool ui_is_replay(const struct ui *ui)
{
    return ui->receiver->bus == NULL;
}

bool ui_is_paused(const struct ui *ui)
{
    return ui_is_replay(ui) ? ui->receiver->replay.mode == REPLAY_PAUSED : ui->held != NULL;
}

uint8_t ui_node(const struct ui *ui)
{
    if (ui->chosen_node != 0) {
        return ui->chosen_node;
    }
    const struct node_list nodes = line_model_nodes(ui->model);
    for (int i = 0; i < nodes.count; i++) {
        if (line_model_facts(ui->model, nodes.ids[i])->profile != NULL) {
            return nodes.ids[i];
        }
    }
    return nodes.count > 0 ? nodes.ids[0] : 0;
}

const struct traffic *ui_traffic(const struct ui *ui)
{
    return ui->held != NULL ? ui->held : ui->model->traffic;
}

void ui_hold(struct ui *ui)
{
    if (ui_is_replay(ui)) {
        if (ui->receiver->replay.mode == REPLAY_PLAYING || requests_first(&ui->receiver->requests) != NULL) {
            receiver_ask(ui->receiver, (struct replay_request){REQUEST_PAUSE});
        }
    } else if (ui->held == NULL) {
        ui->held = traffic_copy(ui->model->traffic);
    }
}

void ui_release(struct ui *ui)
{
    ui_pager(ui)->browsing = false;
    if (ui->view == VIEW_TRAFFIC) {
        traffic_free(ui->held);
        ui->held = NULL;
    }
}

struct pager *ui_pager(struct ui *ui)
{
    return ui->view == VIEW_EVENTS ? &ui->events_pager : &ui->traffic_pager;
}

static struct row *row_of_identifier(const void *owner, uint64_t number)
{
    const struct traffic *traffic = owner;
    return &traffic->identifiers[number]->last;
}

struct listing ui_events(const struct ui *ui, const struct pager *pager)
{
    struct listing listing = listing_of_history(&ui->whole->events);
    while (ui->model != ui->whole && !pager->browsing && listing.end > listing.first &&
           history_row(&ui->whole->events, listing.end - 1)->frame.time > receiver_now(ui->receiver)) {
        listing.end--;
    }
    return listing;
}

struct listing ui_listing(const struct ui *ui)
{
    const struct traffic *traffic = ui_traffic(ui);
    if (ui->view == VIEW_EVENTS) {
        return ui_events(ui, &ui->events_pager);
    }
    return ui->by_identifier ? (struct listing){traffic, row_of_identifier, 0, traffic->identifier_count, true}
                             : listing_of_history(&traffic->frames);
}

void ui_set_filter(struct ui *ui, struct label text)
{
    ui_pager(ui)->filter = (struct query){text, ++ui->last_serial};
}

void ui_find(struct ui *ui, bool reverse)
{
    if (query_is_empty(&ui->search)) {
        receiver_notify(ui->receiver, LEVEL_WARNING, "There is nothing to search for yet. Press / first");
        return;
    }
    const struct listing listing = ui->view == VIEW_EVENTS ? listing_of_history(&ui->whole->events) : ui_listing(ui);
    if (!pager_search(ui_pager(ui), &listing, &ui->search, listing.is_table == reverse)) {
        receiver_notify(ui->receiver, LEVEL_WARNING, "No row matches: %s", ui->search.text.text);
    } else if (ui->view == VIEW_TRAFFIC && !listing.is_table) {
        ui_hold(ui);
    }
}

void scroll_by(struct scroll *scroll, int rows)
{
    scroll->rows = clamp(scroll->rows + rows, 0, scroll->greatest);
}
