#include "cli/decoding/filter.h"

#include "support/suggest.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define KIND(name) (UINT32_C(1) << MESSAGE_##name)

enum {
    INDEX_DIGITS = 4,
};

const struct option_spec filter_options[] = {
    {"node", "N,...", "only these nodes, with the NMT commands to all", OPTION_LIST,
     offsetof(struct filter_settings, nodes)},
    {"kind", "KIND,...", "only these kinds: pdo, sdo, emcy, nmt, sync, ...", OPTION_LIST,
     offsetof(struct filter_settings, kinds)},
    {"signal", "GLOB,...", "only these signals, by name or object (6030:00)", OPTION_LIST,
     offsetof(struct filter_settings, signals)},
    {0},
};

static const struct {
    const char *name;
    uint32_t kinds;
} kind_groups[] = {
    {"pdo", KIND(TPDO) | KIND(RPDO)},
    {"sdo", KIND(SDO_REQUEST) | KIND(SDO_REPLY)},
    {"guard", KIND(GUARD_REQUEST) | KIND(GUARD_REPLY)},
};

/* Each use of an option may hold several values with commas between them. */
static struct string_list split(struct arena *arena, const struct string_list *values)
{
    size_t most = 0;
    for (size_t i = 0; i < values->count; i++) {
        most += strlen(values->items[i]) + 1;
    }
    struct string_list list = {arena_allocate(arena, most * sizeof *list.items)};
    for (size_t i = 0; i < values->count; i++) {
        for (char *rest = arena_string(arena, values->items[i]); rest != NULL;) {
            list.items[list.count++] = strsep(&rest, ",");
        }
    }
    return list;
}

static bool add_node(struct filter *filter, const char *value, struct error *error)
{
    int64_t node = 0;
    if (!parse_integer(value, &node) || node < 1 || node > NODE_ID_MAX) {
        return error_set(error, "--node needs node-IDs from 1 to %d, not '%s'", NODE_ID_MAX, value);
    }
    filter->nodes[node] = true;
    return true;
}

static bool add_kind(struct filter *filter, const char *value, struct error *error)
{
    struct suggestion suggestion = {.typed = value};
    struct label known = {""};
    for (size_t i = 0; i < COUNT_OF(kind_groups) + MESSAGE_KIND_COUNT; i++) {
        const bool is_group = i < COUNT_OF(kind_groups);
        const unsigned kind = is_group ? 0 : (unsigned)(i - COUNT_OF(kind_groups));
        const char *name = is_group ? kind_groups[i].name : message_kind_name(kind);
        if (strcasecmp(name, value) == 0) {
            filter->kinds |= is_group ? kind_groups[i].kinds : UINT32_C(1) << kind;
            return true;
        }
        suggestion_offer(&suggestion, name);
        label_append(&known, " %s", name);
    }
    return error_set(error, "'%s' is not a kind of frame%s (the kinds are%s)", value, suggestion_hint(&suggestion).text,
                     known.text);
}

bool filter_parse(struct filter *filter, const struct filter_settings *settings, struct error *error)
{
    *filter = (struct filter){
        .any_node = settings->nodes.count == 0,
        .kinds = settings->kinds.count == 0 ? UINT32_MAX : 0,
    };
    const struct string_list nodes = split(&filter->arena, &settings->nodes);
    const struct string_list kinds = split(&filter->arena, &settings->kinds);
    filter->signals = split(&filter->arena, &settings->signals);
    bool valid = true;
    for (size_t i = 0; valid && i < nodes.count; i++) {
        valid = add_node(filter, nodes.items[i], error);
    }
    for (size_t i = 0; valid && i < kinds.count; i++) {
        valid = add_kind(filter, kinds.items[i], error);
    }
    return valid;
}

void filter_free(struct filter *filter)
{
    arena_free(&filter->arena);
}

bool filter_takes(const struct filter *filter, const struct message *message)
{
    const bool to_all = message->kind == MESSAGE_NMT && message->node == 0;
    return (filter->kinds >> message->kind & 1U) != 0 && (filter->any_node || filter->nodes[message->node] || to_all);
}

/* Formatting the object takes time, so it is done only for a glob that looks like one. */
static bool matches_object(const char *glob, const struct variable *variable)
{
    const bool is_index = strlen(glob) == INDEX_DIGITS && strspn(glob, "0123456789ABCDEFabcdef") == INDEX_DIGITS;
    if (is_index) {
        return strtoul(glob, NULL, 16) == variable->index;
    }
    return (isdigit((unsigned char)glob[0]) || strchr(glob, ':') != NULL) &&
           fnmatch(glob, label_format("%04X:%02X", variable->index, variable->sub).text, FNM_CASEFOLD) == 0;
}

bool filter_takes_signal(const struct filter *filter, const struct variable *variable)
{
    for (size_t i = 0; i < filter->signals.count; i++) {
        const char *glob = filter->signals.items[i];
        if (fnmatch(glob, variable->name, FNM_CASEFOLD) == 0 || matches_object(glob, variable)) {
            return true;
        }
    }
    return filter->signals.count == 0;
}
