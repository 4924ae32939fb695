#include "conformance/file/file_suite.h"

#include "conformance/file/groups.h"

#include <inttypes.h>
#include <stdlib.h>

const struct check *file_check_at(size_t position)
{
    return position < CHECK_COUNT ? &file_checks[position].check : NULL;
}

static struct place place_in_file(struct eds_place place)
{
    return (struct place){.index = place.index, .has_sub = place.has_sub, .sub = place.sub, .line = place.line};
}

static void report_format(struct checker *checker)
{
    const enum eds_format format = eds_facts(checker->file)->format;
    for (size_t i = 0; eds_finding_at(checker->file, i) != NULL; i++) {
        const struct eds_finding *finding = eds_finding_at(checker->file, i);
        const struct place place = place_in_file(finding->place);
        struct result *result =
            run_breach(checker->run, &file_checks[finding->rule].check,
                       finding->is_mandatory ? BASIS_SHALL : BASIS_ADVICE, place, "%s", finding->message);
        for (size_t j = 0; j < finding->folded_count; j++) {
            run_fold(checker->run, result, place_in_file(finding->folded[j]));
        }
        result->clause = eds_format_is_xml(format) ? "CiA 311" : result->clause;
        if (finding->rule != EDS_RULE_SECTIONS || place.line > 1) { /* what is missing is placed on line 1 */
            checker_add_excerpt(checker, result);
        }
        checker->states[finding->rule].counts[result->verdict]++;
    }
    for (enum eds_rule rule = EDS_RULE_ENCODING; rule < EDS_RULE_COUNT; rule++) {
        checker->states[rule].exercised = eds_rule_applied(checker->file, rule);
    }
}

struct ranked {
    struct result *result;
    size_t position;
};

static int compare_lines(const void *left, const void *right)
{
    const struct ranked *a = left;
    const struct ranked *b = right;
    if (a->result->place.line != b->result->place.line) {
        return a->result->place.line < b->result->place.line ? -1 : 1;
    }
    return a->position < b->position ? -1 : 1;
}

/* In the order of the file, as a compiler gives them. */
static void sort_findings(struct run *run, size_t first)
{
    const size_t count = run->results.count - first;
    struct ranked *ranks = allocate(count, sizeof *ranks);
    for (size_t i = 0; i < count; i++) {
        ranks[i] = (struct ranked){run->results.items[first + i], i};
    }
    qsort(ranks, count, sizeof *ranks, compare_lines);
    for (size_t i = 0; i < count; i++) {
        run->results.items[first + i] = ranks[i].result;
    }
    free(ranks);
}

static void conclude_checks(struct checker *checker)
{
    for (size_t i = 0; i < CHECK_COUNT; i++) {
        const struct check_state *state = &checker->states[i];
        const struct file_check_row *row = &file_checks[i];
        if (!state->exercised) {
            const bool gave_up = checker->profile == NULL && i > CHECK_DEVICE_TYPE;
            run_report(checker->run, &row->check, VERDICT_SKIP, (struct place){0}, "%s",
                       gave_up ? "the file does not describe a device of this profile" : row->skip_reason)
                ->does_not_apply = !gave_up;
        } else if (state->counts[VERDICT_FAIL] + state->counts[VERDICT_WARN] == 0) {
            run_report(checker->run, &row->check, VERDICT_PASS, (struct place){0}, "%s", row->check.title);
        }
        free(state->folds.items);
    }
}

static void describe_file(const struct checker *checker)
{
    const struct eds_facts *facts = eds_facts(checker->file);
    const struct device_info *info = &checker->dictionary->info;
    const bool alone = checker->run->kind == RUN_FILE; /* else the device's own identity stands beside these lines */
    const struct {
        const char *name;
        const char *text;
        const struct value *number;
    } lines[] = {
        {alone ? "Vendor" : "EDS vendor", info->vendor_name, &info->vendor_number},
        {alone ? "Product" : "EDS product", info->product_name, &info->product_number},
        {alone ? "Revision" : "EDS revision", NULL, &info->revision_number},
    };
    if (checker->profile != NULL) {
        run_add_property(checker->run, "Specification", "%s", checker->profile->source);
    }
    run_add_property(checker->run, alone ? "File" : "EDS", "%s (%s, %s, %zu bytes, %zu object%s)", facts->name,
                     eds_format_name(facts->format), facts->encoding, facts->size, checker->dictionary->object_count,
                     plural(checker->dictionary->object_count));
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        const bool numbered = lines[i].number->kind == VALUE_INTEGER;
        const struct label number = label_format("%08" PRIX32 "h", (uint32_t)lines[i].number->integer);
        if (lines[i].text != NULL || numbered) {
            run_add_property(checker->run, lines[i].name, "%.200s%s%s", lines[i].text != NULL ? lines[i].text : "",
                             lines[i].text != NULL && numbered ? ", " : "", numbered ? number.text : "");
        }
    }
    if (facts->has_modules) {
        run_add_note(checker->run, "the module sections, and the objects that modules add");
    }
}

void file_suite_run(struct run *run, const struct eds_file *file, const struct profile *profile, uint8_t node)
{
    file_suite_run_recognised(run, file, &(struct recognition){.profile = profile}, node);
}

void file_suite_run_recognised(struct run *run, const struct eds_file *file, const struct recognition *recognition,
                               uint8_t node)
{
    const struct profile *profile = recognition->profile;
    const struct dictionary *dictionary = eds_dictionary(file);
    struct checker checker = {
        .run = run,
        .file = file,
        .dictionary = dictionary,
        .profile = profile,
        .lookalike = recognition->lookalike,
        .node = node != 0 ? node : dictionary->info.node,
    };
    const size_t first = run->results.count;
    if (run->file == NULL) {
        run->file = arena_string(&run->arena, eds_facts(file)->name);
    }
    describe_file(&checker);
    report_format(&checker);
    if (profile != NULL && check_device_type(&checker)) {
        check_profile(&checker);
        check_profile_words(&checker);
    } else {
        checker.profile = NULL;
    }
    check_structure(&checker);
    check_communication(&checker);
    check_cob_ids(&checker);
    check_mappings(&checker);
    sort_findings(run, first);
    conclude_checks(&checker);
    fill_object_table(&checker);
}
