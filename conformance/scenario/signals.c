#include "conformance/scenario/signals.h"

#include "conformance/scenario/arguments.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_LANES = 12,
};

struct plotted {
    uint8_t node;
    struct signal_name signal;
    struct plot_lane *lane;
    struct plotted *next;
};

/* The words in which a name is looked for, in this order. A configuration bit may have the name of the value that it
 * announces, and then the value is meant. */
static const enum word_kind word_kinds[] = {WORD_STATUS, WORD_CONTROL, WORD_CONFIGURATION};

static bool is_sent_by(enum sent_by sender, bool is_command)
{
    return sender == SENT_BY_EITHER || (sender == SENT_BY_MASTER) == is_command;
}

static bool find_bit(const struct play *play, const char *name, enum sent_by sender, struct signal_name *signal)
{
    struct error error;
    const bool names_entry = target_find(&(struct entry_target){0}, name, play->profile, play->dictionary, &error);
    for (size_t i = 0; i < COUNT_OF(word_kinds) && !(word_kinds[i] == WORD_CONFIGURATION && names_entry); i++) {
        const struct profile_word *word = &play->profile->words[word_kinds[i]];
        const int bit = profile_bit_by_name(word, name);
        if (bit >= 0 && is_sent_by(sender, word_kinds[i] == WORD_CONTROL)) {
            const struct profile_entry *row = profile_entry(play->profile, word->index, 0);
            signal->target = (struct entry_target){word->index, 0, row, .type = row != NULL ? row->type : TYPE_UNKNOWN};
            signal->mask = UINT32_C(1) << bit;
            return true;
        }
    }
    return false;
}

static void offer(struct suggestion *suggestion, struct text *names, const char *name)
{
    if (name != NULL) {
        suggestion_offer(suggestion, name);
        text_format(names, "%s%s", names->length > 0 ? ", " : "", name);
    }
}

static bool refuse_name(struct play *play, const char *name, enum sent_by sender, const char *problem)
{
    const struct profile *profile = play->profile;
    struct suggestion suggestion = {.typed = name};
    struct text names = {0};
    for (size_t i = 0; i < COUNT_OF(word_kinds); i++) {
        const struct profile_word *word = &profile->words[word_kinds[i]];
        for (unsigned bit = 0; bit < word->width && is_sent_by(sender, word_kinds[i] == WORD_CONTROL); bit++) {
            offer(&suggestion, &names, word->bits[bit].name);
        }
    }
    for (const struct profile_object *object = profile->objects;
         object != END_OF(profile->objects, profile->object_count); object++) {
        for (const struct profile_entry *row = object->entries; row != END_OF(object->entries, object->entry_count);
             row++) {
            offer(&suggestion, &names, is_sent_by(sender, access_writable(row->access)) ? row->signal : NULL);
        }
    }
    const struct label hint = suggestion_hint(&suggestion);
    play_end(play, PLAY_BROKEN, "'%s' %s%s The names of the profile %s that fit here are: %s", name, problem,
             hint.text[0] != '\0' ? hint.text : ".", profile->name,
             names.length > 0 ? text_string(&names) : "none; give an index such as \"6000:00\"");
    text_free(&names);
    return false;
}

bool take_signal(struct play *play, const struct datum *name, enum sent_by sender, struct signal_name *signal)
{
    struct error error;
    *signal = (struct signal_name){.sender = sender, .name = label_format("%s", name->string)};
    if (!take_string(play, name, "a name, or an index such as \"6000:00\",")) {
        return false;
    }
    if (find_bit(play, name->string, sender, signal)) {
        return true;
    }
    struct entry_target *target = &signal->target;
    if (target_find(target, name->string, play->profile, play->dictionary, &error)) {
        if (target->type == TYPE_UNKNOWN && play->side->guess_type != NULL) {
            target->type = play->side->guess_type(play, target->index, target->sub);
        }
        return true;
    }
    if (find_bit(play, name->string, SENT_BY_EITHER, signal)) {
        return refuse_name(play, name->string, sender,
                           sender == SENT_BY_MASTER ? "is sent by the device, not by the master"
                                                    : "is sent by the master, not by the device");
    }
    const bool is_short_name = name->string[strspn(name->string, "abcdefghijklmnopqrstuvwxyz0123456789_")] == '\0';
    return is_short_name ? refuse_name(play, name->string, sender, "is unknown")
                         : play_end(play, PLAY_BROKEN, "%s", error.message);
}

bool take_bit(struct play *play, const struct datum *name, enum sent_by sender, struct signal_name *signal)
{
    return take_signal(play, name, sender, signal) &&
           (signal->mask != 0 ||
            play_end(play, PLAY_BROKEN, "'%s' is a value, but a bit is needed here", name->string));
}

static const char *unit_of(const struct signal_name *signal)
{
    return signal->target.row != NULL ? signal->target.row->unit : NULL;
}

static double in_unit(const struct signal_name *signal, int64_t count)
{
    return (double)count / (signal->mask == 0 && unit_of(signal) != NULL ? pow(10, signal->target.row->decimals) : 1);
}

bool take_entry_bytes(struct play *play, const struct datum *value, const struct signal_name *signal,
                      struct text *bytes)
{
    const struct entry_target *target = &signal->target;
    char *end = NULL;
    const double number = value->kind == DATUM_STRING ? strtod(value->string, &end) : value->number;
    const bool is_number = value->kind == DATUM_NUMBER || (end != NULL && end != value->string && *end == '\0');
    struct label text = label_format("%.17g", number);
    struct error error;
    if (value->kind != DATUM_STRING && (!is_number || datatype_size(target->type) == 0)) {
        return play_end(play, PLAY_BROKEN, "%s takes %s, not %s", signal->name.text,
                        datatype_size(target->type) == 0 ? "a string" : "a number or a string such as \"12.5 mm\"",
                        datum_label(value).text);
    }
    const bool is_scaled = is_number && unit_of(signal) != NULL; /* the command line would take it for a count */
    if (is_scaled) {
        text = label_format("%.*f %s", target->row->decimals, number, unit_of(signal));
    }
    return target_parse_value(target, is_scaled || value->kind == DATUM_NUMBER ? text.text : value->string, bytes,
                              &error) ||
           play_end(play, PLAY_BROKEN, "%s", error.message);
}

bool is_countable(struct play *play, const struct signal_name *signal)
{
    const enum datatype_class class = datatype_of(signal->target.type)->class;
    return class == CLASS_SIGNED || class == CLASS_UNSIGNED ||
           play_end(play, PLAY_BROKEN, "%s is not known to be a whole number; use read() or write()",
                    signal->name.text);
}

bool take_count(struct play *play, const struct datum *value, const struct signal_name *signal, int64_t *count)
{
    bool level = false;
    struct text bytes = {0};
    *count = 0;
    if (signal->mask != 0) {
        *count = take_boolean(play, value, signal->name.text, &level) && level;
    } else if (is_countable(play, signal) && take_entry_bytes(play, value, signal, &bytes)) {
        *count = value_decode(signal->target.type, (const uint8_t *)bytes.data, bytes.length).integer;
    }
    text_free(&bytes);
    return play->state == PLAY_RUNNING;
}

int64_t signal_count(const struct signal_name *signal, int64_t raw)
{
    return signal->mask != 0 ? (raw & signal->mask) != 0 : raw;
}

struct label signal_value_label(const struct signal_name *signal, int64_t count)
{
    if (signal->mask != 0) {
        return label_format("%s", count != 0 ? "true" : "false");
    }
    return unit_of(signal) != NULL ? profile_quantity_label(signal->target.row, count)
                                   : label_format("%" PRId64, count);
}

void reply_count(struct play *play, const struct signal_name *signal, int64_t count)
{
    message_put(&play->reply, (struct datum){signal->mask != 0 ? DATUM_BOOLEAN : DATUM_NUMBER, in_unit(signal, count)});
}

static void sample(struct play *play, const struct plotted *plotted, int64_t raw)
{
    plot_sample(plotted->lane, bus_now(play->bus), in_unit(&plotted->signal, signal_count(&plotted->signal, raw)));
}

static void sample_all(struct play *play)
{
    for (const struct plotted *plotted = play->plotted; plotted != NULL; plotted = plotted->next) {
        int64_t raw = 0;
        if (play->side->peek(play, plotted->node, &plotted->signal, &raw)) {
            sample(play, plotted, raw);
        }
    }
}

void plot_signal(struct play *play, const struct signal_name *signal, const int64_t *raw)
{
    struct plotted **link = &play->plotted;
    size_t lanes = 0;
    for (; *link != NULL; link = &(*link)->next, lanes++) {
        const struct signal_name *known = &(*link)->signal;
        if ((*link)->node == play->node && known->target.index == signal->target.index &&
            known->target.sub == signal->target.sub && known->mask == signal->mask) {
            break;
        }
    }
    if (*link == NULL && lanes < MOST_LANES) {
        const char *unit = unit_of(signal) != NULL ? unit_of(signal) : "";
        *link = arena_allocate(&play->arena, sizeof **link);
        **link = (struct plotted){play->node, *signal,
                                  plot_add_lane(play->plot, signal->name.text, signal->mask != 0 ? NULL : unit,
                                                signal->sender == SENT_BY_MASTER)};
        play->after_step = sample_all;
        sample_all(play);
    }
    if (*link != NULL && raw != NULL) {
        sample(play, *link, *raw);
    }
}
