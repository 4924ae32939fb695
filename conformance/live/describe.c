#include "conformance/live/describe.h"

#include "conformance/live/bench/items.h"
#include "conformance/live/bench/sync_producer.h"

#include <stdlib.h>

static void describe_identity(struct bench *bench)
{
    static const struct {
        const char *name;
        uint16_t index;
        uint8_t sub;
    } lines[] = {
        {"Device name", OD_DEVICE_NAME, 0},           {"Hardware version", OD_HARDWARE_VERSION, 0},
        {"Software version", OD_SOFTWARE_VERSION, 0}, {"Device type", OD_DEVICE_TYPE, 0},
        {"Vendor-ID", OD_IDENTITY, IDENTITY_VENDOR},  {"Product code", OD_IDENTITY, IDENTITY_PRODUCT},
        {"Revision", OD_IDENTITY, IDENTITY_REVISION}, {"Serial number", OD_IDENTITY, IDENTITY_SERIAL},
    };
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        const struct item *item = bench_item(bench, lines[i].index, lines[i].sub);
        if (item != NULL && item_is_number(item)) {
            run_add_property(bench->run, lines[i].name, "%08Xh", (unsigned)item_number(item));
        } else if (item != NULL) {
            run_add_property(bench->run, lines[i].name, "%.*s", (int)earlier((int64_t)item->size, 200),
                             (const char *)item->bytes);
        }
    }
    const struct item *name = bench_item(bench, OD_DEVICE_NAME, 0);
    if (name != NULL) {
        run_name_product(bench->run, (const char *)name->bytes, name->size);
    }
    /* The first reset may clear them. */
    struct label errors = {""};
    const uint8_t count = (uint8_t)earlier(bench_value(bench, OD_ERROR_HISTORY, 0, 0), UINT8_MAX - 1);
    for (uint8_t sub = 1; sub <= count; sub++) {
        label_append(&errors, "%s%08Xh", sub > 1 ? ", " : "", bench_value(bench, OD_ERROR_HISTORY, sub, 0));
    }
    if (errors.text[0] != '\0') {
        run_add_property(bench->run, "Error history found", "%s", errors.text);
    }
}

static void describe_bench(struct bench *bench)
{
    const struct permissions *allow = &bench->settings->allow;
    const uint32_t bit_rate = bus_status(bench->tap.real).bit_rate;
    if (bench->eds == NULL) { /* else the file checks have named it */
        run_add_property(bench->run, "Specification", "%s", bench->profile->source);
    }
    run_add_property(bench->run, "Mode", "%s%s%s",
                     allow->read_only ? "reads only"
                     : allow->run     ? "running allowed"
                     : allow->motion  ? "motion allowed"
                                      : "no motion",
                     allow->store ? ", storage allowed" : "", allow->shared_bus ? ", on a shared bus" : "");
    if (bit_rate != 0) {
        run_add_property(bench->run, "Bit rate", "%g kbit/s", bit_rate / 1000.0);
    }
}

static const char *device_cell(struct bench *bench, const struct item *item)
{
    if (!item->found->exists) {
        return NULL;
    }
    const struct label cell = item->has_value ? item_label(item, item->bytes, item->size)
                              : item->found->outcome.cut_short
                                  ? label_format("more than %zu bytes", item->found->outcome.size)
                                  : sdo_outcome_label(&item->found->outcome);
    return arena_string(&bench->run->arena, cell.text);
}

static int compare_rows(const void *left, const void *right)
{
    const struct place *a = &((const struct object_row *)left)->place;
    const struct place *b = &((const struct object_row *)right)->place;
    return a->index != b->index ? a->index - b->index : a->sub - b->sub;
}

/* The file checks have made a row for each entry of the EDS, in order. */
static void describe_entries(struct bench *bench)
{
    struct run *run = bench->run;
    run_list_clauses(run, bench->profile);
    const size_t described = run->objects.count;
    FOR_EACH_ITEM (item, bench) {
        const struct object_row wanted = {.place = item_place(item)};
        struct object_row *row =
            described > 0 ? bsearch(&wanted, run->objects.items, described, sizeof wanted, compare_rows) : NULL;
        if (row == NULL && (item->found->exists || item_is_mandatory(bench, item))) {
            row = RUN_APPEND(run->objects);
            row->place = wanted.place;
            row->name = item->row != NULL ? arena_string(&run->arena, item->row->name) : "";
            row->profile = item->row != NULL ? arena_string(&run->arena, profile_entry_label(item->row).text) : NULL;
        }
        if (row != NULL) {
            row->device = device_cell(bench, item);
        }
    }
    for (size_t i = 0; i < described && bench->scan.last_index != 0; i++) {
        struct object_row *row = &run->objects.items[i];
        row->device = row->device == NULL && row->place.index > bench->scan.last_index ? "not read" : row->device;
    }
    if (run->objects.count > 0) {
        qsort(run->objects.items, run->objects.count, sizeof *run->objects.items, compare_rows);
    }
}

static size_t count_tpdos_in_use(const struct bench *bench)
{
    size_t count = 0;
    struct pdo pdo;
    for (uint16_t index = OD_TPDO_COMMUNICATION; bench_next_pdo(bench, &index, &pdo);) {
        count += pdo_is_in_use(&pdo);
    }
    return count;
}

void describe_node(struct bench *bench)
{
    const struct live_settings *settings = bench->settings;
    describe_identity(bench);
    describe_bench(bench);
    describe_entries(bench);
    if (bench->scan.last_index != 0) {
        run_add_note(bench->run, "the objects above %04Xh, because the selected checks do not need them",
                     bench->scan.last_index);
    } else if (bench->eds == NULL) {
        run_add_note(bench->run, "the EDS, and whether the node agrees with it; name the EDS with --eds");
    } else if (!settings->probe_all) {
        run_add_note(bench->run, "undeclared objects outside the usual ranges%s; --probe-all reads every index",
                     bench->scan.thinned ? ", which were reduced because the node answers slowly" : "");
    }
    if (count_tpdos_in_use(bench) > MOST_COUNTED_TPDOS) {
        run_add_note(bench->run, "the frames of the TPDOs after the first %d that are in use", MOST_COUNTED_TPDOS);
    }
    if (!settings->allow.read_only && settings->allow.object_count == 0) {
        run_add_note(bench->run,
                     "writes to manufacturer objects (2000h to 5FFFh); name those that are safe with --allow-object");
    }
}
