/* The test bench: the state that the live checks share. Private to conformance/live/. */
#pragma once

#include "canopen/bus/bus.h"
#include "canopen/nmt.h"
#include "canopen/pdo.h"
#include "conformance/live/bench/settings.h"
#include "conformance/live/bench/setup.h"
#include "conformance/run.h"
#include "master/dictionary_scan.h"
#include "master/guard/guard.h"
#include "master/master_bus.h"
#include "master/node_scan.h"
#include "profiles/catalog.h"

/* How long a device may take to act on a command, a write or an expired timer. */
#define REACTION_TIME (400 * MILLISECOND)

enum {
    HISTORY_LENGTH = 8192,
    EVIDENCE_LENGTH = 12,
    EVIDENCE_HEAD = 4, /* of those, the first that are kept whatever follows */
};

/* Why the run cannot go on. Once it is set, nothing is sent and no finding counts. */
enum halt {
    HALT_NONE,
    HALT_INTERRUPTED,
    HALT_NO_SUBJECT, /* no node, or no way to tell which node or profile is meant */
    HALT_NODE_DIED,
    HALT_BUS_FAILED,
    HALT_OTHER_MASTER,
    HALT_REFUSED, /* by the guard; it ends only the check, which then skips */
    HALT_NOT_STOPPED,
};

struct logged_frame {
    struct frame frame;
    int64_t stalled; /* the bench's total when it read the frame */
};

/* The real bus as the checks see it: every frame is remembered, and the clock stands still while this host stalls. */
struct bus_tap {
    struct bus bus;
    struct bus *real; /* below the tap: the master runs on it, and the guard is in it */
    struct logged_frame history[HISTORY_LENGTH];
    uint64_t frame_count;
    int64_t last_awake;
    int64_t stalled; /* in all */
    int64_t longest_stall;
    int64_t next_load_frame; /* for --bus-load; NEVER without */
    int64_t load_frame_gap;
    bool id_in_use[FRAME_ID_COUNT];
    struct node_scan node_scan;
    bool has_foreign_traffic;    /* 29-bit or CAN FD */
    uint64_t other_master_count; /* frames of another master */
    struct frame other_master_frame;
    uint64_t unexpected_boot_ups;
    uint64_t stuck_syncs; /* of ours, that waited long for the wire */
    bool expects_boot_up;
    bool expects_sync;          /* from the node */
    int64_t expects_sync_until; /* after that, for a frame that it had queued; by the clock of bench_now() */
};

/* An entry as the profile, the EDS and the device have it. */
struct item {
    uint16_t index;
    uint8_t sub;
    const struct profile_entry *row; /* or NULL */
    const struct entry *described;   /* or NULL */
    const struct reading *found;     /* before anything was sent but reads; NULL if it was not read */
    uint16_t type;
    bool has_value;
    bool size_known;
    size_t size;
    const uint8_t *bytes;        /* the value that every check starts from: as found, then as after the first reset */
    struct frame request, reply; /* that gave `bytes` */
    bool touched;                /* it may no longer have that value */
    bool is_dropped;             /* our reset gave it another value than was found */
    bool not_restored;           /* it could not be put back */
};

struct changed_value {
    const struct item *item;
    int64_t value;
};

struct evidence {
    struct frame frames[EVIDENCE_LENGTH];
    size_t count;
    struct setup setup; /* at the time of the last */
};

/* What one attempt at a check has come to. */
struct attempt {
    const struct check *check;
    size_t first_result;
    bool is_retry;
    bool judges_start;
    bool exercised;
    unsigned unanswered; /* requests that were findings for it */
    const char *pass_message;
    const char *skip_reason;
    bool does_not_apply;
    size_t findings[VERDICT_COUNT];
    struct result *latest[VERDICT_COUNT];
    struct result *folding;  /* the warning that others of its kind are counted into */
    struct result discarded; /* stands in for a finding that is not kept */
    uint64_t evidence_from;  /* positions in the history */
    uint64_t transfer_from;
};

struct reset_result {
    unsigned count; /* of boot-up frames */
    struct frame frame;
    int64_t time; /* since the command */
    struct evidence evidence;
};

/* What lets the bench save time. See pace.h. */
struct pace {
    bool is_quick; /* these three describe the running attempt */
    bool was_shortened;
    bool is_doubtful;
    unsigned needless_repeats; /* of checks that passed only with the usual times */
    int64_t sync_latency;      /* of nearly all TPDOs in the long run; 0 until it is known */
    int64_t loss_delay;        /* the longest, after a monitoring time; 0 until it is known */
    bool lacks_fast_heartbeat;
    bool is_ready_at_boot_up; /* it has passed nmt.ready */
    bool boots_cleanly;       /* and each reset brought one boot-up frame, and left it Pre-operational */
};

/* For the estimate of the time that the run still needs. */
struct work_left {
    size_t checks; /* that do more than read */
    size_t machine_checks;
    int64_t cycles;     /* of the long run */
    int64_t reply_time; /* of an SDO request, on average */
};

struct bench {
    struct bus_tap tap; /* first, so that its operations can find the bench */
    struct guard *guard;
    struct master *master; /* silent, unless a check sets it going; bench_restore() silences it again */
    struct master_bus host;
    struct live_settings *settings;
    struct run *run;
    struct catalog *catalog;
    struct arena arena;
    uint8_t node;
    const struct profile *profile;
    const struct profile *claimed; /* differs from `profile` if the device turned out to be of another kind */
    const struct dictionary *eds;  /* or NULL */

    struct sdo_client sdo;
    struct dictionary_scan scan;
    struct sdo_client after_scan; /* with the quirks that plain reads brought out */
    struct item *items;           /* by rising index and sub-index */
    size_t item_count;
    struct attempt attempt;
    struct setup_log setup_log;
    struct pace pace;
    struct work_left work_left;

    enum halt halt;
    struct error halt_reason;
    struct evidence final_frames; /* the frames around the first request that a dead node left unanswered */
    bool listening;               /* for another master, before anything is sent */
    bool cleaning_up;             /* interruptions and other masters no longer halt */
    bool restoring;             /* a write that the guard refuses no longer halts, and its entry is named at the end */
    bool in_control;            /* the node has been sent more than reads */
    bool has_baseline;          /* every value has been read again after the first reset */
    bool has_node_scan;         /* every node-ID has been asked */
    int64_t node_scan_end;      /* when the last reply is due; NEVER once the bench has waited for it */
    enum nmt_command commanded; /* last */
    const char *start_obstacle;
    unsigned starts;
    enum {
        STARTING_UNTESTED,
        STARTING_WORKS,
        STARTING_FAILS,
    } starting;
    int64_t beat_period;   /* while the state is followed; 0 if by guarding */
    bool guards_by_length; /* a guarding request of length 0 went unanswered */
    struct reset_result first_reset;
    bool omits_boot_up;
    unsigned missed_boot_ups;                /* after our resets, of a node that has sent one before */
    uint8_t state_after_reset;               /* the last one that was looked at */
    uint8_t power_on_state;                  /* the same for a reset from Pre-operational; 0 until it is known */
    bool broadcasts;                         /* commands and resets go to all nodes */
    void (*at_boot_up)(struct bench *bench); /* if set, a reset calls it as soon as the boot-up frame is in */
    unsigned recoveries;                     /* resets that brought a silent node back */
    bool needs_reset;                        /* before the next check */
    bool error_triggered;                    /* since the last reset */
    bool has_no_emcy_trigger;
    uint8_t stored_group; /* the sub-index of 1010h under which a check changed the storage, or 0 */
    bool storage_not_restored;
    struct sync_run *sync_run; /* measured once for the checks that share it */
};

struct live_check {
    struct check check;
    void (*run)(struct bench *bench);
    bool timed;          /* a busy host or a lost frame could cause a finding, so one stands only if it comes again */
    bool judges_start;   /* any other check skips, rather than fails, if the node cannot be started */
    uint16_t last_index; /* of a check that only reads: the last object that it needs; 0 for all */
    const struct machine_check *machine; /* in place of `run`, for a check that judges the run of the machine */
};

static inline bool bench_halted(const struct bench *bench)
{
    return bench->halt != HALT_NONE;
}

/* bus_tap.c: frames and time. */

/* Puts the guard, the master and the tap on `real`, which the bench never sees again. */
void tap_attach(struct bench *bench, struct bus *real);
void tap_detach(struct bench *bench);
void tap_start_load(struct bench *bench);
/* How often our own adapter has gone bus-off or down, or has thrown a frame of ours away. It only rises. */
uint64_t tap_adapter_faults(const struct bus_tap *tap);
PRINTF_LIKE(3, 4) void bench_halt(struct bench *bench, enum halt why, const char *format, ...);
/* The time without this host's stalls, so that no deadline passes while the device could not be heard. */
int64_t bench_now(struct bench *bench);
void bench_send(struct bench *bench, struct frame frame);
/* Reads what is waiting, and gives the position in the history of the next frame to come. */
uint64_t bench_cursor(struct bench *bench);
/* The frame at the cursor, which then moves on. NULL at the deadline. */
const struct logged_frame *bench_next(struct bench *bench, uint64_t *cursor, int64_t deadline);
/* The same for the next data frame that another sends on `id`. */
const struct logged_frame *bench_await(struct bench *bench, uint64_t *cursor, uint32_t id, int64_t deadline);
void bench_pause(struct bench *bench, int64_t duration);
/* Lets the node act on what was sent, before the bench goes on. */
void bench_settle(struct bench *bench);
/* Lets the frames that the node had queued go by, before its silence or its state is judged. */
void bench_give_grace(struct bench *bench);
/* The time between two frames, less what this host was stalled. */
int64_t logged_interval(const struct logged_frame *from, const struct logged_frame *to);
/* An identifier that is not restricted, predefined or in use; each `number` gives another. */
uint32_t bench_spare_id(const struct bench *bench, unsigned number);
/* Asks every node-ID, and leaves the wait for replies to the first check that needs them. */
void bench_begin_node_scan(struct bench *bench);
/* A node-ID that nobody has, or 0. The first call scans the bus. */
uint8_t bench_spare_node(struct bench *bench);
bool bench_is_alone(struct bench *bench);
