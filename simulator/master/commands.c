#include "simulator/master/commands.h"

#include "simulator/machine/machine.h"

#define KEY_RAMP_AFTER SECOND /* CiA 420-3, 6.15 */
#define PROGRAM_RESTART_TIME (200 * MILLISECOND)

enum {
    FULL_SPEED = 10000, /* in 0.01 % */
    OVERSPEED = 12000,
    LEAST_KEY_STEP = 100,
    KEY_RAMP_PER_CYCLE = 10,
    LONGER_PERCENT = 102,
};

static bool announces(const struct node_setup *setup, enum role role)
{
    const int64_t word = setup_value(setup, setup->profile->words[WORD_CONFIGURATION].index, 0);
    return (word & profile_bit_by_role(setup->profile, WORD_CONFIGURATION, role)) != 0;
}

/* A press changes the speed by one step, and goes on with a ramp if it lasts. */
static void follow_keys(struct machine_commands *commands, const struct line_conditions *line,
                        const struct node_setup *setup, const struct process_image *image)
{
    const bool is_deaf = keys_act_locally(setup->profile) || line->defects[MASTER_IGNORES_KEYS];
    const int direction = is_deaf ? 0 : image_status_bit(image, ROLE_INCREASE) - image_status_bit(image, ROLE_DECREASE);
    int64_t change = line->now >= commands->key_since + KEY_RAMP_AFTER ? KEY_RAMP_PER_CYCLE : 0;
    if (direction != commands->direction) {
        commands->direction = direction;
        commands->key_since = line->now;
        change = later(setup_value_by_role(setup, ROLE_SPEED_STEP), LEAST_KEY_STEP);
    }
    commands->is_manual = line->position.step->is_running && (commands->is_manual || direction != 0);
    if (!commands->is_manual) {
        commands->speed = line->position.step->speed;
    } else if (direction > 0 && line->defects[MASTER_KEY_EXCEEDS_RANGE]) {
        commands->speed = OVERSPEED;
    } else if (direction != 0) {
        change *= line->defects[MASTER_SWAPS_KEYS] ? -direction : direction;
        commands->speed = later(0, earlier(FULL_SPEED, commands->speed + change));
    }
}

/* The edge follows a new length by one cycle, so that the length is there before it (CiA 420-4, 6.15). */
static void change_length(struct machine_commands *commands, const struct line_conditions *line,
                          const struct node_setup *setup)
{
    const int64_t minimum = setup_value_by_role(setup, ROLE_MINIMUM_LENGTH);
    int64_t length = later(line->position.step->length, minimum);
    /* A steady line has no change of length that could lack its edge, so it gets one. */
    const bool needs_change =
        line->defects[MASTER_NO_LENGTH_EDGE] && line->defects[MASTER_STEADY] && commands->length != 0;
    length = line->defects[MASTER_LONGER_PIECES] || needs_change ? length * LONGER_PERCENT / 100 : length;
    length = line->defects[MASTER_LENGTH_TOO_SHORT] && commands->length != 0 ? minimum / 2 : length;
    commands->new_length ^= commands->edge_is_due && !line->defects[MASTER_NO_LENGTH_EDGE];
    commands->edge_is_due = length != commands->length;
    commands->length = length;
}

/* A saw that has stopped needs its program switched off and on again. The start button or its own request does so. */
static bool runs_program(struct machine_commands *commands, const struct line_conditions *line,
                         const struct process_image *image)
{
    const struct sequence_step *step = line->position.step;
    const bool is_requested =
        image_status_bit(image, ROLE_START_PROGRAM) && !line->defects[MASTER_IGNORES_START_REQUEST];
    const bool is_starting = is_requested || (line->position.is_pressing && step->button == ROLE_DRIVE_START);
    if (is_starting && !commands->was_starting && !image_status_bit(image, ROLE_ENABLED)) {
        commands->program_off_until = line->now + PROGRAM_RESTART_TIME;
    }
    commands->was_starting = is_starting;
    commands->program_requested = !step->is_running && (commands->program_requested || is_requested);
    return (step->is_running || commands->program_requested) && line->now >= commands->program_off_until;
}

static uint32_t bit_if(const struct process_image *image, enum role role, bool condition)
{
    return condition && role != ROLE_NONE ? image_control_bit(image, role) : 0;
}

static uint32_t wrong_bits(const struct line_conditions *line, const struct process_image *image)
{
    const bool is_starting = line->position.is_pressing && line->position.step->button == ROLE_DRIVE_START;
    const bool moves = is_starting && line->defects[MASTER_MOVES_IN_AND_OUT];
    const uint32_t reserved = image->profile->words[WORD_CONTROL].reserved;
    return bit_if(image, ROLE_MOVE_IN, moves) | bit_if(image, ROLE_MOVE_OUT, moves) |
           bit_if(image, ROLE_GROOVE_MODE, line->defects[MASTER_USES_GROOVES]) |
           bit_if(image, ROLE_F3_START, is_starting && line->defects[MASTER_USES_UNANNOUNCED]) |
           (line->has_alarm && line->defects[MASTER_RESERVED_BIT_ON_ALARM] ? reserved & (~reserved + 1) : 0);
}

static uint32_t control_word(struct machine_commands *commands, const struct line_conditions *line,
                             const struct node_setup *setup, const struct process_image *image)
{
    const struct sequence_step *step = line->position.step;
    if (setup->profile->words[WORD_CONTROL].width == 0) {
        return step->is_running; /* the model of a drive with unknown bits runs on any word but 0 */
    }
    uint32_t word = bit_if(image, step->button, line->position.is_pressing) | bit_if(image, step->held, true) |
                    bit_if(image, ROLE_EXTRUDER_RUNNING, line->extruder_runs) |
                    bit_if(image, ROLE_PROGRAM_ON, runs_program(commands, line, image)) |
                    bit_if(image, ROLE_NEW_LENGTH, commands->new_length) |
                    bit_if(image, ROLE_MANUAL_CUT, line->asks_for_cut && announces(setup, ROLE_CORRUGATOR_CUT));
    if (!announces(setup, ROLE_F1)) {
        word &= ~(image_control_bit(image, ROLE_F1_START) | image_control_bit(image, ROLE_F1_STOP));
    }
    word |= wrong_bits(line, image);
    return setup->swaps_stop_and_start ? swap_stop_and_start(setup->profile, word) : word;
}

void commands_update(struct machine_commands *commands, const struct line_conditions *line,
                     const struct node_setup *setup, struct process_image *image)
{
    const struct sequence_step *step = line->position.step;
    follow_keys(commands, line, setup, image);
    change_length(commands, line, setup);
    const bool overspeeds = line->has_fault && line->defects[MASTER_RANGE_ON_FAULT];
    image_set_role(image, ROLE_SET_SPEED, overspeeds ? OVERSPEED : commands->speed);
    image_set_role(image, ROLE_SYNC_SPEED, later(0, step->speed));
    image_set_role(image, ROLE_SET_LENGTH, commands->length);
    image_set_role(image, ROLE_RAMP, step->ramp != 0 ? step->ramp : setup_value_by_role(setup, ROLE_RAMP));
    image_set(image, setup->profile->words[WORD_CONTROL].index, 0, control_word(commands, line, setup, image));
}
