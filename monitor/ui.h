/* What the user is looking at. Only the main thread touches it, and only with the receiver locked. */
#pragma once

#include "monitor/receiver.h"
#include "monitor/widgets/pager.h"

enum view_id {
    VIEW_LINE,
    VIEW_DEVICE,
    VIEW_TRAFFIC,
    VIEW_EVENTS,
    VIEW_COUNT,
};

/* What lies over the view and takes the keys. */
enum dialog {
    DIALOG_NONE,
    DIALOG_HELP,
    DIALOG_PROFILE,
    DIALOG_IDENTIFY,
    DIALOG_SEARCH,
    DIALOG_FILTER,
    DIALOG_TIME,
    DIALOG_OVERLAY,
};

/* The time that trends cover. */
enum trend_span {
    SPAN_RECENT,
    SPAN_MINUTES,
    SPAN_HOUR,
    SPAN_ALL,
    SPAN_COUNT,
};

/* The place in a page. Drawing sets `greatest` and `height`. */
struct scroll {
    int rows;
    int greatest;
    int height;
};

struct ui {
    struct receiver *receiver;
    struct line_model *model; /* the receiver's, as of ui_follow_receiver() */
    struct line_model *whole; /* likewise; events and findings come from it */
    unsigned model_changes;
    bool quitting;
    bool wants_repaint;
    bool is_master; /* the views are shown by `drive`, which has keys of its own */

    enum view_id view;
    enum view_id previous_view;
    uint8_t chosen_node; /* or 0; see ui_node() */
    int line_top;        /* the first node in view, where not all fit */
    struct scroll device_scroll;
    enum trend_span span;
    struct label overlay; /* two signals, as the user named them */

    struct pager traffic_pager;
    bool by_identifier;
    struct traffic *held; /* a live bus as it was when the user paused, or NULL */

    struct pager events_pager;
    bool findings_in_full;
    struct scroll findings_scroll;

    struct query search;
    uint32_t last_serial; /* of filters */

    enum dialog dialog;
    int menu_choice;
    struct label typed;
    struct label filter_before; /* for Esc, as a filter applies while it is typed */
};

struct ui ui_create(struct receiver *receiver);
void ui_free(struct ui *ui);
/* Call it first after each locking: a replay may have gone to another time. */
void ui_follow_receiver(struct ui *ui);

bool ui_is_replay(const struct ui *ui);
bool ui_is_paused(const struct ui *ui);
/* The chosen node, else the first that has a profile, else the first; 0 if there is none. */
uint8_t ui_node(const struct ui *ui);
const struct traffic *ui_traffic(const struct ui *ui);
/* Stops the traffic list from moving: a replay pauses, and a live bus is shown as it is now. */
void ui_hold(struct ui *ui);
/* The list in view follows its end again. A replay stays paused. */
void ui_release(struct ui *ui);

/* The list of the traffic view or the events view. */
struct pager *ui_pager(struct ui *ui);
struct listing ui_listing(const struct ui *ui);
/* Those up to the time that is shown; for a pager that has a cursor, also the later ones. */
struct listing ui_events(const struct ui *ui, const struct pager *pager);
void ui_set_filter(struct ui *ui, struct label text);
/* Moves to the next row that matches `search`, or to the one before. */
void ui_find(struct ui *ui, bool reverse);

void scroll_by(struct scroll *scroll, int rows);
