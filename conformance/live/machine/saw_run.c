#include "conformance/live/machine/saw_run.h"

#include "conformance/live/bench/items.h"

#include <math.h>

#define MEASURING_TIME (800 * MILLISECOND)
#define SHORTEST_PIECE_TIME (2 * SECOND)
#define POLL_INTERVAL (200 * MILLISECOND)
#define LONGEST_CUT MINUTE
#define WORTH_ANNOUNCING MINUTE
#define LEAST_SPEED 1.0        /* mm/s; a wheel that stands may tremble */
#define ABOVE_MINIMUM 1.2      /* of 6004h, so that no rounding decides whether the saw can cut it */
#define LONGER 1.5             /* from one length to the next */
#define OVERDUE 1.7            /* lengths without a cut; the rules allow 1.5 */
#define CLEARLY_ANOTHER 0.15   /* the part by which a piece differs that has another length than was set */
#define PIECES_IN_A_RUN 14     /* in the shortest length, for the estimate */
#define STANDING_LENGTH 1000.0 /* mm */

enum {
    COUNTS_PER_MM = 10,
    MM_PER_METRE = 1000,
    ROUND_LENGTH = 10, /* mm */
    TREMBLING_PULSES = 3,
    MANY_GROOVES = 60000,
};

#define NO_PRODUCT "no product moves forwards; feed one through the saw, or turn its measuring wheel at a steady speed"
#define NOT_ENABLED "the saw does not enable its program; enable it at the saw, and test again"
#define NO_CUT "the saw did not cut when the set length had passed"

struct saw_run {
    struct machine_run *run;
    double speed;   /* mm/s; 0 if no product moves */
    double length;  /* mm, as last set */
    double longest; /* that the saw may still have in force */
    int64_t length_set_at;
    int64_t piece_began_at;
    int64_t cut_time; /* from the begin of a cut until the saw can cut again */
    bool obeys_manual_cut;
    bool cuts_by_length; /* until it is seen not to */
};

static const struct lane lanes[] = {
    {LANE_CONTROL_BIT, ROLE_PROGRAM_ON},
    {LANE_SET_VALUE, ROLE_SET_LENGTH},
    {LANE_CONTROL_BIT, ROLE_NEW_LENGTH},
    {LANE_CONTROL_BIT, ROLE_MANUAL_CUT},
    {LANE_CONTROL_BIT, ROLE_STOP_IMMEDIATELY},
    {LANE_STATUS_BIT, ROLE_READY},
    {LANE_STATUS_BIT, ROLE_CUTTING},
    {LANE_STATUS_BIT, ROLE_FAULT},
    {LANE_VALUE, ROLE_LENGTH},
    {LANE_END},
};

static const struct lane groove_lanes[] = {
    {LANE_CONTROL_BIT, ROLE_PROGRAM_ON}, {LANE_CONTROL_BIT, ROLE_GROOVE_MODE}, {LANE_SET_VALUE, ROLE_SET_GROOVES},
    {LANE_STATUS_BIT, ROLE_CUTTING},     {LANE_VALUE, ROLE_GROOVES},           {LANE_END},
};

static int64_t travel_time(const struct saw_run *saw, double length)
{
    return saw->speed > 0 ? (int64_t)(fmin(length / saw->speed, to_seconds(24 * HOUR)) * (double)SECOND) : 0;
}

/* By the wheel's pulses, since 6007h is optional in effect: 6010h need not announce speed measuring. */
static double measure_speed(struct machine_run *run)
{
    const uint32_t first = (uint32_t)machine_upload(run, ROLE_COUNTER);
    const int64_t from = run->line->clock.now;
    machine_wait(run, MEASURING_TIME);
    const int32_t pulses = (int32_t)((uint32_t)machine_upload(run, ROLE_COUNTER) - first);
    const double seconds = to_seconds(run->line->clock.now - from);
    const double per_metre = (double)machine_value(run, ROLE_SCALING_FACTOR);
    const double reported = (double)machine_upload(run, ROLE_PRODUCT_SPEED) / to_seconds(MINUTE);
    const bool counts = pulses > TREMBLING_PULSES && per_metre > 0 && reported >= 0;
    const double counted = counts ? pulses / per_metre * MM_PER_METRE / seconds : 0;
    /* Where the two agree, 6007h is the steadier, and gives the same lengths in every run. */
    const double speed = counts && fabs(counted - reported) > CLEARLY_ANOTHER * counted ? counted : reported;
    return speed >= LEAST_SPEED ? speed : 0;
}

static double minimum_length(const struct saw_run *saw)
{
    return (double)machine_value(saw->run, ROLE_MINIMUM_LENGTH) / COUNTS_PER_MM;
}

/* A length that the saw can cut, and that takes at least so long to pass. */
static double length_for(const struct saw_run *saw, int64_t duration)
{
    const double passing = saw->speed > 0 ? saw->speed * to_seconds(duration) : STANDING_LENGTH;
    return fmax(ABOVE_MINIMUM * minimum_length(saw), passing);
}

/* A slow line makes long pieces in time, however short they are. */
static void announce_duration(const struct saw_run *saw)
{
    const struct live_settings *settings = saw->run->bench->settings;
    const double length = length_for(saw, SHORTEST_PIECE_TIME);
    const int64_t duration = PIECES_IN_A_RUN * travel_time(saw, length);
    if (duration > WORTH_ANNOUNCING && settings->announce != NULL) {
        settings->announce(settings->context,
                           label_format("at %.2g m/min and %.0f mm a piece, the cutting test takes about %.0f minutes",
                                        saw->speed * to_seconds(MINUTE) / MM_PER_METRE, length,
                                        ceil((double)duration / (double)MINUTE))
                               .text);
    }
}

/* Without an edge of new_length, so the saw must not yet take it. */
static bool type_length(struct saw_run *saw, double length)
{
    struct machine_run *run = saw->run;
    const struct profile_entry *row = profile_entry_by_role(run->bench->profile, ROLE_SET_LENGTH);
    const struct item *item = bench_item(run->bench, row->index, row->sub);
    saw->length = ceil(length / ROUND_LENGTH) * ROUND_LENGTH;
    saw->longest = fmax(saw->longest, saw->length);
    const int64_t counts = (int64_t)saw->length * COUNTS_PER_MM;
    if (item != NULL && !item_allows(run->bench, item, counts)) {
        return machine_give_up(
            run, "the test needs a length of %.0f mm, which the saw does not accept; try another product speed",
            saw->length);
    }
    return machine_set(run, ROLE_SET_LENGTH, counts) && machine_hold(run);
}

/* Each call gives the other edge. */
static bool load_length(struct saw_run *saw, double length)
{
    struct machine_run *run = saw->run;
    type_length(saw, length);
    machine_command(run, run->control ^ machine_control_bit(run, ROLE_NEW_LENGTH));
    saw->length_set_at = bench_now(run->bench);
    return machine_hold(run);
}

/* Why the saw's program cannot run, or NULL. */
static const char *why_stopped(const struct machine_run *run)
{
    const char *fault = machine_fault_advice(run);
    return fault != NULL || machine_shows(run, ROLE_ENABLED) ? fault : NOT_ENABLED;
}

/* A saw that has just stopped itself is watched for one more piece, since it must not cut that. */
static bool await_readiness(struct saw_run *saw)
{
    struct machine_run *run = saw->run;
    if (!machine_await(run, ROLE_CUTTING, false, LONGEST_CUT)) {
        return machine_give_up(run, "the saw reported one cut for more than %.0f s", to_seconds(LONGEST_CUT));
    }
    machine_await(run, ROLE_READY, true, machine_patience(run));
    const char *reason = why_stopped(run);
    if (reason != NULL) {
        machine_wait(run, travel_time(saw, OVERDUE * saw->longest) + machine_reaction_time(run));
        return machine_give_up(run, "%s", reason);
    }
    return machine_goes_on(run) &&
           (machine_shows(run, ROLE_READY) ||
            machine_give_up(run, "the saw is not ready to cut; make it ready at the saw, and test again"));
}

static bool await_cut(struct saw_run *saw, int64_t patience)
{
    const bool is_cutting = machine_await(saw->run, ROLE_CUTTING, true, patience);
    saw->piece_began_at = is_cutting ? bench_now(saw->run->bench) : saw->piece_began_at;
    return is_cutting;
}

/* After a gap in the status words the rules begin anew, and so does the wait. */
static bool await_cut_by_length(struct saw_run *saw)
{
    const int64_t patience = later(travel_time(saw, OVERDUE * saw->longest), machine_patience(saw->run));
    const unsigned gaps = saw->run->gaps;
    return saw->speed > 0 && (await_cut(saw, patience) || (saw->run->gaps != gaps && await_cut(saw, patience)));
}

/* Not even by hand is the saw asked for a piece below its minimum length. */
static bool ask_for_cut(struct saw_run *saw)
{
    struct machine_run *run = saw->run;
    machine_wait(run, saw->piece_began_at + travel_time(saw, minimum_length(saw)) - bench_now(run->bench));
    if (!await_readiness(saw) || !machine_settle(run)) {
        return false;
    }
    const uint64_t cuts = run->line->cuts.total;
    return machine_press(run, machine_control_bit(run, ROLE_MANUAL_CUT)) &&
           (await_cut(saw, run->line->cuts.total == cuts ? machine_patience(run) : 0) || run->line->cuts.total != cuts);
}

/* The first piece outlasts the wait for a reaction, so that no cut by length is taken for the manual one. */
static bool start_and_cut_by_hand(struct saw_run *saw)
{
    struct machine_run *run = saw->run;
    const int64_t wait = travel_time(saw, minimum_length(saw)) + machine_patience(run) + SHORTEST_PIECE_TIME;
    machine_begin_step(run, STEP_START, "The program is switched on, and a manual cut", lanes);
    if (!load_length(saw, fmax(length_for(saw, wait), LONGER * length_for(saw, SHORTEST_PIECE_TIME))) ||
        !machine_command(run, run->control | machine_control_bit(run, ROLE_PROGRAM_ON))) {
        return false;
    }
    saw->piece_began_at = bench_now(run->bench);
    saw->obeys_manual_cut = machine_wait(run, machine_reaction_time(run)) && ask_for_cut(saw);
    const int64_t begin = bench_now(run->bench);
    const bool is_ready = await_readiness(saw);
    saw->cut_time = bench_now(run->bench) - begin;
    return is_ready;
}

/* A new length holds after the next cut, and a manual one saves the wait. */
static bool shorten_pieces(struct saw_run *saw)
{
    const double length = length_for(saw, later(SHORTEST_PIECE_TIME, 2 * saw->cut_time));
    /* A slow cut may bring it near the first length, from which it must differ. */
    const bool differs = fabs(length - saw->length) > 2 * CLEARLY_ANOTHER * length;
    if (!load_length(saw, differs ? length : LONGER * fmax(length, saw->length))) {
        return false;
    }
    if (!(saw->obeys_manual_cut && ask_for_cut(saw))) {
        await_cut_by_length(saw);
    }
    return await_readiness(saw);
}

static bool cut_piece(struct saw_run *saw)
{
    const bool has_cut = await_cut_by_length(saw);
    if (await_readiness(saw) && !has_cut) {
        saw->run->obstacles[STEP_PRODUCE] = NO_CUT;
        saw->cuts_by_length = false;
    }
    return has_cut && machine_goes_on(saw->run);
}

/* Until a whole piece has the new length, or the saw has had all the time that it may take to change over. */
static bool cut_new_length(struct saw_run *saw)
{
    struct machine_run *run = saw->run;
    const int64_t changed_over = saw->length_set_at + machine_patience(run);
    for (unsigned late_cuts = 0; late_cuts<2; late_cuts += saw->piece_began_at> changed_over) {
        if (!cut_piece(saw)) {
            return false;
        }
        const struct cut *cut = &run->line->nodes[run->bench->node]->machine.saw.last_cut;
        if (cut->is_regular && fabs(cut->reached_mm - saw->length) < CLEARLY_ANOTHER * saw->length) {
            saw->longest = saw->length;
            return true;
        }
    }
    run->obstacles[STEP_PRODUCE] = "the saw did not cut the length that was set";
    return false;
}

/* Between the two, a third stands in 6002h for a whole piece, and gets no edge. */
static void cut_two_lengths(struct saw_run *saw)
{
    const double first = saw->length;
    if (cut_new_length(saw) && type_length(saw, 2 * first) && cut_piece(saw) && cut_piece(saw) &&
        load_length(saw, LONGER * first)) {
        cut_new_length(saw);
    }
}

/* The pitch of the grooves is unknown, so no number of them is known to be a length that the saw can cut. */
static void count_grooves(struct saw_run *saw)
{
    struct machine_run *run = saw->run;
    const uint32_t by_length = run->control;
    machine_begin_step(run, STEP_GROOVES, "Groove mode", groove_lanes);
    machine_command(run, by_length | machine_control_bit(run, ROLE_GROOVE_MODE));
    int64_t grooves = machine_hold(run) ? machine_upload(run, ROLE_GROOVES) : 0;
    int64_t counting_time = 0;
    for (unsigned rises = 0; rises < 2 && counting_time < machine_patience(run) + MEASURING_TIME &&
                             await_readiness(saw) && machine_wait(run, POLL_INTERVAL);
         counting_time += POLL_INTERVAL) {
        const int64_t before = grooves;
        grooves = machine_upload(run, ROLE_GROOVES);
        rises += grooves > before;
    }
    machine_command(run, by_length);
}

/* The stop comes in mid-cut, and is held while the next cut is asked for and falls due. */
static void stop_in_a_cut(struct saw_run *saw)
{
    struct machine_run *run = saw->run;
    const uint32_t producing = run->control;
    machine_begin_step(run, STEP_STOP, "Stop immediately, in a cut and then held", lanes);
    if (!await_readiness(saw)) {
        return;
    }
    const bool is_cutting =
        (saw->cuts_by_length && await_cut_by_length(saw)) || (saw->obeys_manual_cut && ask_for_cut(saw));
    if (!is_cutting && machine_goes_on(run)) {
        run->obstacles[STEP_STOP] = "the saw began no cut that could be stopped";
    }
    machine_command(run, producing | machine_control_bit(run, ROLE_STOP_IMMEDIATELY));
    machine_await(run, ROLE_CUTTING, false, machine_patience(run));
    machine_wait(run, machine_reaction_time(run));
    machine_press(run, machine_control_bit(run, ROLE_MANUAL_CUT));
    machine_wait(run, later(machine_reaction_time(run), travel_time(saw, saw->length) - machine_reaction_time(run)));
}

/* The stop is released only after the program, since the piece that is overdue would else be cut at once. */
static void stay_off(struct saw_run *saw)
{
    struct machine_run *run = saw->run;
    machine_begin_step(run, STEP_STAY_OFF, "The program is switched off", lanes);
    machine_command(run, run->control & ~machine_control_bit(run, ROLE_PROGRAM_ON));
    machine_hold(run);
    machine_command(run, run->control & ~machine_control_bit(run, ROLE_STOP_IMMEDIATELY));
    const uint64_t cuts = run->line->cuts.total;
    machine_wait(run, later(travel_time(saw, ABOVE_MINIMUM * saw->longest), machine_reaction_time(run)));
    /* A saw that has cut may only be slow. Its next cut, after all the time that it may take, tells. */
    if (run->line->cuts.total != cuts || machine_shows(run, ROLE_CUTTING)) {
        machine_wait(run, machine_patience(run));
        machine_await(run, ROLE_CUTTING, false, LONGEST_CUT);
        await_cut_by_length(saw);
        machine_await(run, ROLE_CUTTING, false, LONGEST_CUT);
    }
}

void run_saw(struct machine_run *run)
{
    struct saw_run saw = {run, .cuts_by_length = true};
    if (!machine_run_begin(run)) {
        return;
    }
    machine_await(run, ROLE_ENABLED, true, machine_patience(run));
    if (why_stopped(run) != NULL) {
        machine_give_up(run, "%s", why_stopped(run));
        return;
    }
    saw.speed = measure_speed(run);
    if (saw.speed == 0) {
        run->obstacles[STEP_PRODUCE] = run->obstacles[STEP_GROOVES] = run->obstacles[STEP_STAY_OFF] = NO_PRODUCT;
    }
    announce_duration(&saw);
    const bool counts_grooves = run->wants[STEP_GROOVES] && saw.speed > 0;
    if (counts_grooves) {
        machine_set(run, ROLE_SET_GROOVES, MANY_GROOVES);
    }
    if (!machine_goes_on(run) || !start_and_cut_by_hand(&saw)) {
        return;
    }
    if (saw.speed > 0 && (run->wants[STEP_PRODUCE] || run->wants[STEP_STOP] || run->wants[STEP_STAY_OFF])) {
        machine_begin_step(run, STEP_PRODUCE, "Cuts at two lengths, one loaded with each edge of new_length", lanes);
        if (shorten_pieces(&saw) && run->wants[STEP_PRODUCE]) {
            cut_two_lengths(&saw);
        }
    }
    if (counts_grooves && machine_goes_on(run)) {
        count_grooves(&saw);
    }
    if (run->wants[STEP_STOP] && machine_goes_on(run)) {
        stop_in_a_cut(&saw);
    }
    if (run->wants[STEP_STAY_OFF] && machine_goes_on(run)) {
        stay_off(&saw);
    }
}
