#include "analyzer/decoder/pdo_fit.h"

#include "analyzer/decoder/node_setup.h"
#include "analyzer/decoder/variable.h"
#include "canopen/pdo.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    LEAST_RISES = 3,
    LEAST_SPEED = 100,      /* 1 % */
    SPEED_ERROR_SHARE = 10, /* a drive runs within a tenth of its set speed */
};

/* The samples, read as one profile would have them. */
struct trial {
    const struct profile *profile;
    const struct pdo_samples *samples;
    const struct pdo_layout *layouts[SAMPLED_PDO_COUNT];
};

/* One value of the samples; `count` is 0 if they lack it. */
struct column {
    size_t count;
    int64_t values[PDO_SAMPLES];
};

uint16_t sampled_pdo_index(enum sampled_pdo pdo)
{
    static const uint16_t indexes[] = {OD_TPDO_COMMUNICATION, OD_TPDO_COMMUNICATION + 1, OD_RPDO_COMMUNICATION};
    return indexes[pdo];
}

static bool has_its_length(const struct trial *trial, enum sampled_pdo pdo)
{
    const struct pdo_layout *layout = trial->layouts[pdo];
    const uint16_t mapping = pdo_mapping_index(layout->index);
    const uint8_t length = trial->samples[pdo].length;
    if (trial->samples[pdo].count == 0) {
        const struct profile_object *row = profile_object(trial->profile, mapping);
        return row == NULL || row->category != CATEGORY_MANDATORY;
    }
    return layout->has_mapping && length > 0 &&
           ((length >= layout->least_length && length <= layout->greatest_length) ||
            length == profile_misprinted_length(trial->profile, mapping));
}

static bool is_allowed(const struct variable *variable, int64_t raw)
{
    if (variable->word != NULL) {
        return (raw & variable->word->reserved) == 0;
    }
    return variable->entry == NULL || range_contains(&variable->entry->range, 0, raw);
}

/* A few wrong values are for the rules to report. */
static bool has_its_values(const struct trial *trial, enum sampled_pdo pdo)
{
    const struct pdo_layout *layout = trial->layouts[pdo];
    const struct pdo_samples *samples = &trial->samples[pdo];
    for (size_t i = 0; i < pdo_whole_variables(layout, samples->length); i++) {
        size_t wrong = 0;
        for (size_t at = 0; at < samples->count; at++) {
            wrong += !is_allowed(&layout->variables[i], variable_extract(&layout->variables[i], samples->payloads[at]));
        }
        if (2 * wrong > samples->count) {
            return false;
        }
    }
    return true;
}

static struct column column_at(const struct trial *trial, uint16_t index)
{
    struct column column = {0};
    for (enum sampled_pdo pdo = 0; pdo < SAMPLED_PDO_COUNT; pdo++) {
        const struct pdo_samples *samples = &trial->samples[pdo];
        for (size_t i = 0; i < pdo_whole_variables(trial->layouts[pdo], samples->length); i++) {
            const struct variable *variable = &trial->layouts[pdo]->variables[i];
            for (; variable->index == index && column.count < samples->count; column.count++) {
                column.values[column.count] = variable_extract(variable, samples->payloads[column.count]);
            }
        }
    }
    return column;
}

static struct column column_of(const struct trial *trial, enum role role)
{
    const struct profile_entry *entry = profile_entry_by_role(trial->profile, role);
    return entry != NULL ? column_at(trial, entry->index) : (struct column){0};
}

static int64_t last_of(struct column column)
{
    return column.count > 0 ? column.values[column.count - 1] : 0;
}

static bool has_bit(const struct trial *trial, enum word_kind kind, enum role role)
{
    const int64_t word = last_of(column_at(trial, trial->profile->words[kind].index));
    return (word & profile_bit_by_role(trial->profile, kind, role)) != 0;
}

/* It may fall once, for a cut or an overflow. */
static bool counts_up(struct column column)
{
    size_t rises = 0;
    size_t falls = 0;
    for (size_t i = 1; i < column.count; i++) {
        rises += column.values[i] > column.values[i - 1];
        falls += column.values[i] < column.values[i - 1];
    }
    return rises >= LEAST_RISES && falls <= 1;
}

/* What an I/O module with such lengths would not do; NULL if the samples show nothing of the kind. */
static const char *find_movement(const struct trial *trial)
{
    if (has_bit(trial, WORD_CONTROL, ROLE_PROGRAM_ON) && counts_up(column_of(trial, ROLE_COUNTER)) &&
        counts_up(column_of(trial, ROLE_LENGTH))) {
        return "the counter and the length rise while the program is on";
    }
    const int64_t set = last_of(column_of(trial, ROLE_SET_SPEED));
    if (!has_bit(trial, WORD_STATUS, ROLE_RUNNING) || llabs(set) < LEAST_SPEED) {
        return NULL;
    }
    if (last_of(column_of(trial, ROLE_SET_SPEED_ECHO)) == set ||
        last_of(column_of(trial, ROLE_SET_SPEED_BACK)) == set) {
        return "the drive runs and echoes its set speed";
    }
    const bool follows = SPEED_ERROR_SHARE * llabs(last_of(column_of(trial, ROLE_SPEED)) - set) <= llabs(set);
    return follows ? "the drive runs at its set speed" : NULL;
}

/* Of tables that all fit: a corrugator that produces enables the extruder, and a puller has no such bit. */
static int rank_of(const struct trial *trial)
{
    const struct profile *profile = trial->profile;
    const bool lacks_enable = profile_bit_by_role(profile, WORD_STATUS, ROLE_EXTRUDER_ENABLED) != 0 &&
                              !has_bit(trial, WORD_STATUS, ROLE_EXTRUDER_ENABLED);
    return (lacks_enable ? 0 : 4 * WORD_MAX_BITS) + (profile->recognisable ? 2 * WORD_MAX_BITS : 0) + WORD_MAX_BITS -
           __builtin_popcount(profile->words[WORD_STATUS].inferred);
}

/* NULL if the samples do not fit. */
static const char *try_profile(const struct profile *profile, uint8_t id, const struct pdo_samples *samples, int *rank)
{
    struct trial trial = {profile, samples};
    struct node node = {0};
    node_clear(&node, id);
    node_set_profile(&node, profile, ORIGIN_GUESSED);
    bool fits = true;
    for (enum sampled_pdo pdo = 0; pdo < SAMPLED_PDO_COUNT; pdo++) {
        trial.layouts[pdo] = node_pdo(&node, sampled_pdo_index(pdo));
        fits = fits && has_its_length(&trial, pdo) && has_its_values(&trial, pdo);
    }
    const char *movement = fits ? find_movement(&trial) : NULL;
    *rank = rank_of(&trial);
    node_clear(&node, id);
    return movement;
}

static struct label lengths_label(const struct pdo_samples *samples)
{
    struct label label = {""};
    for (enum sampled_pdo pdo = 0; pdo < SAMPLED_PDO_COUNT; pdo++) {
        if (samples[pdo].count > 0) {
            label_append(&label, "%s has %u bytes, ", pdo_name(sampled_pdo_index(pdo)).text, samples[pdo].length);
        }
    }
    return label;
}

struct recognition pdo_fit(struct catalog *catalog, uint8_t node, const struct pdo_samples samples[SAMPLED_PDO_COUNT])
{
    struct recognition best = {NULL, ""};
    const char *best_movement = NULL;
    int best_rank = -1;
    struct label rivals = {""};
    const struct profile *profile = NULL;
    for (size_t i = 0; (profile = catalog_builtin(catalog, i)) != NULL; i++) {
        int rank = 0;
        const char *movement =
            profile->words[WORD_STATUS].index != 0 ? try_profile(profile, node, samples, &rank) : NULL;
        const struct profile *rival = movement != NULL ? profile : NULL;
        if (movement != NULL && rank > best_rank) {
            rival = best.profile;
            best.profile = profile;
            best_movement = movement;
            best_rank = rank;
        }
        if (rival != NULL) {
            label_append(&rivals, "%s%s", rivals.text[0] == '\0' ? "; it could also be " : " or ", rival->name);
        }
    }
    if (best.profile != NULL) {
        snprintf(best.reason, sizeof best.reason, "%sreserved bits are clear, and %s%s", lengths_label(samples).text,
                 best_movement, rivals.text);
    }
    return best;
}
