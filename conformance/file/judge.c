#include "conformance/file/judge.h"

#include <inttypes.h>
#include <string.h>

enum {
    LONGEST_EXCERPT = 200,
};

bool judge_tests(struct judge *judge, enum file_check check, bool broken)
{
    judge->states[check].exercised = true;
    return broken;
}

void judge_add_excerpt(struct judge *judge, struct result *result)
{
    const char *line = eds_line(judge->file, result->place.line);
    if (line == NULL) {
        return;
    }
    for (size_t skipped = 0; skipped < LONGEST_EXCERPT && (*line == ' ' || *line == '\t'); skipped++) {
        line++;
    }
    const size_t length = utf8_fit(line, LONGEST_EXCERPT);
    char *excerpt = arena_format(&judge->run->arena, "%.*s%s", (int)length, line, line[length] != '\0' ? "..." : "");
    for (char *tab = strchr(excerpt, '\t'); tab != NULL; tab = strchr(tab, '\t')) {
        *tab = ' ';
    }
    result->excerpt = excerpt;
}

static struct result *count_in(struct judge *judge, struct result *result, struct place place)
{
    run_fold(judge->run, result, place);
    return &judge->folded;
}

static struct result *count_overflow(struct judge *judge, enum file_check check, enum verdict verdict,
                                     struct place place)
{
    struct result **overflow = &judge->states[check].overflow[verdict];
    if (*overflow != NULL) {
        return count_in(judge, *overflow, place);
    }
    *overflow = run_report(judge->run, &file_checks[check].check, verdict, place,
                           "too many findings of this kind: from here on they are only counted");
    return &judge->folded;
}

static bool is_implied(const struct judge *judge, struct place place)
{
    const struct entry *entry = place.has_sub ? dictionary_entry(judge->dictionary, place.index, place.sub) : NULL;
    return entry != NULL && entry->implied;
}

/* Warnings fold when both their format and `fold_index` are the same. */
PRINTF_LIKE(6, 0)
static struct result *report(struct judge *judge, enum file_check check, enum verdict verdict, uint16_t fold_index,
                             struct place place, const char *format, va_list arguments)
{
    struct check_state *state = &judge->states[check];
    state->exercised = true;
    /* The elements of a compact array share their lines, and so their faults. */
    if (verdict == VERDICT_FAIL && state->latest_failure.format == format &&
        state->latest_failure.index == place.index && state->latest_failure_line == place.line &&
        is_implied(judge, place)) {
        return count_in(judge, state->latest_failure.result, place);
    }
    for (size_t i = 0; verdict == VERDICT_WARN && i < state->folds.count; i++) {
        if (state->folds.items[i].format == format && state->folds.items[i].index == fold_index) {
            return count_in(judge, state->folds.items[i].result, place);
        }
    }
    if ((verdict == VERDICT_FAIL ? state->failures++ : state->warnings++) >= MOST_FINDINGS) {
        return count_overflow(judge, check, verdict, place);
    }
    struct result *result = run_vreport(judge->run, &file_checks[check].check, verdict, place, format, arguments);
    judge_add_excerpt(judge, result);
    if (verdict == VERDICT_WARN) {
        *RUN_APPEND(state->folds) = (struct fold){format, fold_index, result};
    } else {
        state->latest_failure = (struct fold){format, place.index, result};
        state->latest_failure_line = place.line;
    }
    return result;
}

struct result *judge_fail(struct judge *judge, enum file_check check, struct place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct result *result = report(judge, check, VERDICT_FAIL, 0, place, format, arguments);
    va_end(arguments);
    return result;
}

struct result *judge_warn(struct judge *judge, enum file_check check, struct place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct result *result = report(judge, check, VERDICT_WARN, 0, place, format, arguments);
    va_end(arguments);
    return result;
}

struct result *judge_breach(struct judge *judge, enum file_check check, struct file_basis basis, struct place place,
                            const char *format, ...)
{
    const bool fails = !basis.harmless && fact_binds(basis.basis, basis.fact);
    va_list arguments;
    va_start(arguments, format);
    struct result *result = report(judge, check, fails ? VERDICT_FAIL : VERDICT_WARN,
                                   clause_is_general(basis.clause) ? 0 : place.index, place, format, arguments);
    va_end(arguments);
    result->clause = arena_string(&judge->run->arena, basis.clause); /* the run may outlive the table */
    result->inferred = fact_is_inferred(basis.basis, basis.fact);
    return result;
}

void judge_compare(struct judge *judge, struct result *result, struct label expected, struct label observed)
{
    if (result != &judge->folded) {
        run_set_comparison(judge->run, result, expected.text, observed.text);
    }
}

bool clause_is_general(const char *clause)
{
    return clause != NULL && strncmp(clause, "CiA 301", strlen("CiA 301")) == 0;
}

bool judge_prescribes(const struct judge *judge, uint16_t index)
{
    const struct profile_object *row = profile_object(judge->profile, index);
    return row != NULL && !clause_is_general(row->clause);
}

bool judge_excuses_absence(const struct judge *judge, uint16_t index, unsigned sub)
{
    const struct profile_entry *row = sub <= UINT8_MAX ? profile_entry(judge->profile, index, (uint8_t)sub) : NULL;
    return row != NULL && (row->basis.lenient & FACT_PRESENCE) != 0;
}

uint8_t judge_lowest_node(const struct judge *judge)
{
    return judge->node != 0 ? judge->node : 1;
}

uint8_t judge_highest_node(const struct judge *judge)
{
    return judge->node != 0 ? judge->node : NODE_ID_MAX;
}

struct label label_in_entry(const struct entry *entry, const struct value *value)
{
    return entry_value_label(entry->index, entry->sub, entry->type, value);
}

const struct value *effective_value(const struct entry *entry)
{
    return entry->configured.kind != VALUE_ABSENT ? &entry->configured : &entry->initial;
}

const char *judge_key(const struct judge *judge, const char *eds_key)
{
    static const char *const spellings[][2] = {
        {"DefaultValue", "defaultValue"}, {"ParameterValue", "actualValue"}, {"LowLimit", "lowLimit"},
        {"HighLimit", "highLimit"},       {"AccessType", "accessType"},      {"DataType", "dataType"},
        {"ObjectType", "objectType"},     {"VendorNumber", "vendorID"},      {"ProductNumber", "productID"},
        {"NrOfRXPDO", "nrOfRxPDO"},       {"NrOfTXPDO", "nrOfTxPDO"},
    };
    const bool is_xml = eds_format_is_xml(eds_facts(judge->file)->format);
    for (size_t i = 0; i < COUNT_OF(spellings) && is_xml; i++) {
        if (strcmp(spellings[i][0], eds_key) == 0) {
            return spellings[i][1];
        }
    }
    return eds_key;
}

struct place place_in_object(const struct object *object, uint32_t line)
{
    return (struct place){.index = object->index, .line = line != 0 ? line : object->line};
}

struct place place_in_entry(const struct entry *entry, uint32_t line)
{
    struct place place = place_of_entry(entry->index, entry->sub);
    place.line = line != 0 ? line : entry->lines.section;
    return place;
}
