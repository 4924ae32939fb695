#include "conformance/file/checker.h"

#include "canopen/objects.h"

#include <inttypes.h>
#include <string.h>

enum {
    LONGEST_EXCERPT = 200,
};

bool checker_exercise(struct checker *checker, enum file_check check, bool broken)
{
    checker->states[check].exercised = true;
    return broken;
}

void checker_add_excerpt(struct checker *checker, struct result *result)
{
    const char *line = eds_line(checker->file, result->place.line);
    if (line == NULL) {
        return;
    }
    for (size_t skipped = 0; skipped < LONGEST_EXCERPT && (*line == ' ' || *line == '\t'); skipped++) {
        line++;
    }
    const size_t length = utf8_fit(line, LONGEST_EXCERPT);
    char *excerpt = arena_format(&checker->run->arena, "%.*s%s", (int)length, line, line[length] != '\0' ? "..." : "");
    for (char *tab = strchr(excerpt, '\t'); tab != NULL; tab = strchr(tab, '\t')) {
        *tab = ' ';
    }
    result->excerpt = excerpt;
}

static struct result *count_in(struct checker *checker, struct result *result, struct place place)
{
    run_fold(checker->run, result, place);
    return &checker->folded;
}

static struct result *count_overflow(struct checker *checker, enum file_check check, enum basis basis,
                                     struct place place)
{
    struct result **overflow = &checker->states[check].overflow[verdict_of_breach(basis)];
    if (*overflow != NULL) {
        return count_in(checker, *overflow, place);
    }
    *overflow = run_breach(checker->run, &file_checks[check].check, basis, place,
                           "there are too many findings of this kind, so the rest are only counted");
    return &checker->folded;
}

static bool is_implied(const struct checker *checker, struct place place)
{
    const struct entry *entry = place.has_sub ? dictionary_entry(checker->dictionary, place.index, place.sub) : NULL;
    return entry != NULL && entry->implied;
}

/* The earlier finding that this one is counted in, or NULL. */
static struct result *find_fold(const struct checker *checker, const struct check_state *state, struct fold fold,
                                struct place place, const char *message)
{
    /* The elements of a compact array share their lines, and so their faults. */
    const struct fold *latest = &state->latest_failure;
    if (fold.verdict == VERDICT_FAIL && latest->format == fold.format && latest->index == place.index &&
        state->latest_failure_line == place.line && is_implied(checker, place)) {
        return latest->result;
    }
    for (size_t i = 0; i < state->folds.count; i++) {
        const struct fold *earlier = &state->folds.items[i];
        if (earlier->format == fold.format && earlier->index == fold.index && earlier->verdict == fold.verdict &&
            (fold.verdict == VERDICT_WARN || strcmp(earlier->result->message, message) == 0)) {
            return earlier->result;
        }
    }
    return NULL;
}

static struct result *add_finding(struct checker *checker, enum file_check check, enum basis basis, struct place place,
                                  const char *format, const char *message)
{
    struct check_state *state = &checker->states[check];
    const struct profile_object *row = check > CHECK_DEVICE_TYPE ? profile_object(checker->profile, place.index) : NULL;
    const bool of_cia301 = row != NULL && clause_is_cia301(row->clause);
    struct fold fold = {format, verdict_of_breach(basis)};
    fold.index = row == NULL || (of_cia301 && fold.verdict == VERDICT_WARN) ? 0 : row->index;
    state->exercised = true;
    struct result *result = find_fold(checker, state, fold, place, message);
    if (result != NULL) {
        return count_in(checker, result, place);
    }
    if (state->counts[fold.verdict]++ >= MOST_FINDINGS) {
        return count_overflow(checker, check, basis, place);
    }
    fold.result = result = run_breach(checker->run, &file_checks[check].check, basis, place, "%s", message);
    if (row != NULL) {
        result->clause = arena_string(&checker->run->arena, row->clause); /* the run may outlive the table */
    }
    checker_add_excerpt(checker, result);
    if (fold.verdict == VERDICT_WARN || of_cia301) {
        *RUN_APPEND(state->folds) = fold;
    }
    if (fold.verdict == VERDICT_FAIL) {
        state->latest_failure = (struct fold){format, VERDICT_FAIL, place.index, result};
        state->latest_failure_line = place.line;
    }
    return result;
}

struct result *checker_report(struct checker *checker, enum file_check check, enum basis basis, struct place place,
                              const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(&checker->run->arena, format, arguments);
    va_end(arguments);
    return add_finding(checker, check, basis, place, format, message);
}

void checker_report_breach(struct checker *checker, enum file_check check, struct place place, struct breach breach)
{
    if (checker_exercise(checker, check, breach.message != NULL)) {
        struct result *result = checker_report(checker, check, breach.basis, place, "%s", breach.message);
        run_set_comparison(checker->run, result, breach.expected, breach.observed);
        result->clause = arena_string(&checker->run->arena, breach.clause);
    }
}

enum basis advice_on(struct fact_basis row, enum fact fact)
{
    return basis_weaker(BASIS_ADVICE, basis_of_facts(row, fact));
}

void checker_compare(struct checker *checker, struct result *result, struct label expected, struct label observed)
{
    if (result != &checker->folded) {
        run_set_comparison(checker->run, result, expected.text, observed.text);
    }
}

bool checker_prescribes(const struct checker *checker, uint16_t index)
{
    const struct profile_object *row = profile_object(checker->profile, index);
    return row != NULL && !clause_is_cia301(row->clause);
}

bool checker_allows_absence(const struct checker *checker, uint16_t index, unsigned sub)
{
    const struct profile_entry *row = sub <= UINT8_MAX ? profile_entry(checker->profile, index, (uint8_t)sub) : NULL;
    return row != NULL && (row->basis.lenient & FACT_PRESENCE) != 0;
}

int checker_profile_number(const struct checker *checker)
{
    int64_t type = 0;
    return dictionary_integer(checker->dictionary, OD_DEVICE_TYPE, 0, 0, &type) ? (int)(type & DEVICE_TYPE_PROFILE_MASK)
                                                                                : -1;
}

uint8_t checker_lowest_node(const struct checker *checker)
{
    return checker->node != 0 ? checker->node : 1;
}

uint8_t checker_highest_node(const struct checker *checker)
{
    return checker->node != 0 ? checker->node : NODE_ID_MAX;
}

struct label label_in_entry(const struct entry *entry, const struct value *value)
{
    return entry_value_label(entry->index, entry->sub, entry->type, value);
}

const struct value *effective_value(const struct entry *entry)
{
    return entry->configured.kind != VALUE_ABSENT ? &entry->configured : &entry->initial;
}

const char *checker_key_name(const struct checker *checker, const char *eds_key)
{
    static const char *const xml_names[][2] = {
        {"DefaultValue", "defaultValue"}, {"ParameterValue", "actualValue"}, {"LowLimit", "lowLimit"},
        {"HighLimit", "highLimit"},       {"AccessType", "accessType"},      {"DataType", "dataType"},
        {"ObjectType", "objectType"},     {"VendorNumber", "vendorID"},      {"ProductNumber", "productID"},
        {"NrOfRXPDO", "nrOfRxPDO"},       {"NrOfTXPDO", "nrOfTxPDO"},
    };
    const bool is_xml = eds_format_is_xml(eds_facts(checker->file)->format);
    for (size_t i = 0; i < COUNT_OF(xml_names) && is_xml; i++) {
        if (strcmp(xml_names[i][0], eds_key) == 0) {
            return xml_names[i][1];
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
