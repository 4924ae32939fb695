/* What the node's entries hold, against the profile and the EDS. */
#include "canopen/emcy.h"
#include "conformance/live/checks/checks.h"

/* False if the rule is broken. */
static bool judge_as_read(struct bench *bench, const struct item *item,
                          struct breach (*rule)(struct arena *, const struct judged_value *))
{
    const struct judged_value judged = item_judged(bench, item, item_number(item));
    struct result *result = bench_judge(bench, item_place(item), rule(&bench->arena, &judged));
    if (result != NULL) {
        bench_cite_item(bench, result, item);
    }
    return result == NULL;
}

static void check_range(struct bench *bench)
{
    bench_not_applicable(bench, "the profile table defines no ranges");
    FOR_EACH_ITEM (item, bench) {
        /* A value of the wrong size has been reported as that, and its sign is unknown. */
        if (item->row == NULL || item->row->range.count == 0 || !item_is_number(item) ||
            item->type != item->row->type) {
            continue;
        }
        const int64_t value = item_number(item);
        if (judge_as_read(bench, item, range_breach) &&
            with_idle_bit_of(item, value, item->row->initial.integer) != value) {
            const struct citation citation = advice_if(cite_row(item->row, FACT_RANGE), true);
            bench_cite_item(
                bench,
                bench_breach(bench, citation, item_place(item),
                             "bit 30 is clear; the profile sets it, although it has no function in an RPDO"),
                item);
        }
    }
}

static void check_reserved_bits(struct bench *bench)
{
    FOR_EACH_ITEM (item, bench) {
        if (item_is_number(item) && reserved_bits_of(bench->profile, item->row) != 0) {
            judge_as_read(bench, item, reserved_bits_breach);
        }
    }
}

/* A warning, because no text makes it a "shall". */
static void check_announced(struct bench *bench)
{
    const struct profile_word *word = &bench->profile->words[WORD_CONFIGURATION];
    const struct item *item = bench_item(bench, word->index, 0);
    bench_not_applicable(bench, "no configuration word announces an object");
    for (unsigned number = 0; item != NULL && number < word->width; number++) {
        const struct profile_bit *bit = &word->bits[number];
        for (size_t i = 0; i < COUNT_OF(bit->announces) && ((uint64_t)item_number(item) >> number & 1) != 0; i++) {
            if (bit->announces[i] != 0 && bench_tests(bench, !bench_has_object(bench, bit->announces[i]))) {
                bench_cite_item(
                    bench,
                    bench_breach(bench, (struct citation){bit->inferred ? BASIS_INFERRED : BASIS_ADVICE, word->clause},
                                 item_place(item), "bit %u (%s) announces %04Xh, which the node does not have", number,
                                 bit->name, bit->announces[i]),
                    item);
            }
        }
    }
}

static void check_strings(struct bench *bench)
{
    bench_not_applicable(bench, "the node has no VISIBLE_STRING");
    FOR_EACH_ITEM (item, bench) {
        /* A reply without a size is filled up with any bytes. */
        const bool is_text = item->has_value && item->type == TYPE_VISIBLE_STRING && item->size_known;
        for (size_t i = 0; is_text && i < item->size; i++) {
            if (bench_tests(bench, !is_visible_char(item->bytes[i]))) {
                bench_cite_item(
                    bench,
                    bench_breach(bench, BY_STANDARD, item_place(item),
                                 "character %zu is %02Xh; a VISIBLE_STRING may contain only 00h and 20h to 7Eh", i + 1,
                                 item->bytes[i]),
                    item);
                break;
            }
        }
    }
}

static void check_error_register(struct bench *bench)
{
    const struct item *item = bench_item(bench, OD_ERROR_REGISTER, 0);
    const unsigned errors = bench_value(bench, OD_ERROR_REGISTER, 0, 0) & ~(unsigned)ERROR_REGISTER_RESERVED;
    if (item == NULL) {
        bench_skip(bench, "1001h cannot be read");
    } else if (bench_tests(bench, errors != 0)) {
        const bool lacks_generic = (errors & ERROR_REGISTER_GENERIC) == 0;
        bench_cite_item(bench,
                        bench_breach(bench, advice_if(BY_STANDARD, !lacks_generic), item_place(item),
                                     "the error register is %02Xh before the test%s", errors,
                                     lacks_generic ? ", but bit 0 (generic error) is clear"
                                                   : "; the error may hide others, so remove it and test again"),
                        item);
    }
}

static void check_no_fault(struct bench *bench)
{
    const struct profile_word *word = &bench->profile->words[WORD_STATUS];
    const struct item *item = bench_item(bench, word->index, 0);
    const uint32_t fault = profile_bit_by_role(bench->profile, WORD_STATUS, ROLE_FAULT);
    if (item == NULL || fault == 0) {
        bench_not_applicable(bench, "the node has no status word with a fault bit");
    } else if (bench_tests(bench, (item_number(item) & fault) != 0)) {
        bench_cite_item(bench,
                        bench_breach(bench, (struct citation){BASIS_ADVICE, word->clause}, item_place(item),
                                     "the fault bit is set before the test, so the machine cannot start and little of "
                                     "its behaviour is tested; remove the fault and test again"),
                        item);
    }
}

const struct live_check value_checks[] = {
    {{"od.no-fault", "The machine reports no fault before the test", PROFILE_TABLE, .basis = BASIS_ADVICE},
     check_no_fault},
    {{"od.error-register", "1001h shows no error before the test, and bit 0 is set with every error",
      CIA_301_AT("7.5.2.2")},
     check_error_register,
     .last_index = OD_ERROR_REGISTER},
    {{"od.strings", "A VISIBLE_STRING contains only visible characters", CIA_301_AT("7.1.6.3")}, check_strings},
    {{"od.range", "Values, COB-IDs and mappings lie within the profile's ranges", PROFILE_TABLE}, check_range},
    {{"od.reserved-bits", "No word has a reserved bit set", PROFILE_TABLE}, check_reserved_bits},
    {{"od.announced-objects", "The node has what its configuration word announces", PROFILE_TABLE,
      .basis = BASIS_ADVICE},
     check_announced},
    {{0}},
};
