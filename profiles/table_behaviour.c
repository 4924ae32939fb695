#include "profiles/table_behaviour.h"

#include "support/duration.h"

#include <stdlib.h>
#include <string.h>

static const char *const forms[] = {"reaction", "exclusion", "rate", "proportion"};
static const char *const condition_names[CONDITION_USE_COUNT] = {"when",  "then",     "begins", "tried-by",
                                                                 "state", "excludes", "while",  "binds-if"};
static const char *const operand_names[OPERAND_USE_COUNT] = {"raises", "lowers", "waits-for", "of",
                                                             "equals", "times",  "per"};

/* `term` is "status.ready". The mask is 0 if the table has no such bit. */
static uint32_t find_bit(const struct profile *profile, const char *term, size_t *word)
{
    const char *name = strchr(term, '.') + 1;
    for (enum word_kind kind = WORD_STATUS; kind < WORD_KIND_COUNT; kind++) {
        if (strncmp(term, word_kind_name(kind), (size_t)(name - term) - 1) == 0) {
            const uint32_t by_role = profile_bit_by_role(profile, kind, role_by_name(name));
            const int number = profile_bit_by_name(&profile->words[kind], name);
            *word = kind;
            return by_role != 0 || number < 0 ? by_role : UINT32_C(1) << number;
        }
    }
    *word = WORD_OF_LINE;
    return role_by_name(name) == ROLE_CUT_PULSE ? LINE_BIT_CUT_PULSE : 0;
}

static const struct profile_entry *find_entry(const struct profile *profile, const char *name)
{
    const struct profile_entry *found = profile_entry_by_role(profile, role_by_name(name));
    for (size_t i = 0; i < profile->object_count && found == NULL; i++) {
        for (size_t at = 0; at < profile->objects[i].entry_count; at++) {
            const struct profile_entry *row = &profile->objects[i].entries[at];
            found = row->signal != NULL && strcmp(row->signal, name) == 0 ? row : found;
        }
    }
    return found;
}

/*
 * An inherited rule rests until some table gives it its bits, and so does one that a base table states by roles.
 * Any other name that leads nowhere would switch the rule off in silence.
 */
static void note_missing(struct table *table, const xmlNode *node, const char *use, const char *term)
{
    const char *dot = strchr(term, '.');
    if (node != NULL && attribute(node, use) != NULL &&
        !(table->profile->abstract && role_by_name(dot != NULL ? dot + 1 : term) != ROLE_NONE)) {
        table_fault(table, node, "%s names '%s', but the table has no such %s", use, term,
                    dot != NULL ? "bit" : "signal or role");
    }
}

/* The schema has settled the syntax. */
static bool look_up_condition(struct table *table, const xmlNode *node, const char *use, struct condition *condition)
{
    bool is_complete = true;
    *condition = (struct condition){condition->text};
    for (const char *at = condition->text; at != NULL && *at != '\0'; at += strspn(at, " ")) {
        const bool is_clear = *at == '!';
        const int length = (int)strcspn(at += is_clear, " ");
        const struct label term = label_format("%.*s", length, at);
        size_t word = 0;
        const uint32_t bit = find_bit(table->profile, term.text, &word);
        if (bit == 0) {
            note_missing(table, node, use, term.text);
            is_complete = false;
        }
        condition_add(condition, word, bit, !is_clear);
        at += length;
    }
    return is_complete;
}

static const char *clause_concerned(const struct profile *profile, const struct behaviour *rule)
{
    const struct profile_entry *entry = rule->operands[rule->form == FORM_RATE ? OPERAND_EQUALS : OPERAND_OF].entry;
    for (size_t use = 0; use < CONDITION_USE_COUNT && entry == NULL; use++) {
        for (size_t kind = 0; kind < WORD_KIND_COUNT; kind++) {
            if (rule->conditions[use].mask[kind] != 0) {
                return profile->words[kind].clause;
            }
        }
    }
    return entry != NULL ? entry->clause : NULL;
}

/* `node` is NULL for an inherited rule. */
static void look_up(struct table *table, const xmlNode *node, struct behaviour *rule)
{
    rule->is_complete = true;
    for (size_t use = 0; use < CONDITION_USE_COUNT; use++) {
        const bool is_found = look_up_condition(table, node, condition_names[use], &rule->conditions[use]);
        rule->is_complete &= is_found || use == CONDITION_BINDS_IF;
    }
    for (size_t use = 0; use < OPERAND_USE_COUNT; use++) {
        struct operand *operand = &rule->operands[use];
        operand->entry = operand->text != NULL ? find_entry(table->profile, operand->text) : NULL;
        if (operand->text != NULL && operand->entry == NULL) {
            note_missing(table, node, operand_names[use], operand->text);
            rule->is_complete &= use == OPERAND_WAITS_FOR;
        }
    }
    rule->clause = rule->stated_clause != NULL ? rule->stated_clause : clause_concerned(table->profile, rule);
}

/* NULL if the rule has all that its form needs. */
static const char *missing_attributes(const struct behaviour *rule)
{
    bool has[CONDITION_USE_COUNT];
    bool names[OPERAND_USE_COUNT];
    for (size_t use = 0; use < CONDITION_USE_COUNT; use++) {
        has[use] = rule->conditions[use].text != NULL;
    }
    for (size_t use = 0; use < OPERAND_USE_COUNT; use++) {
        names[use] = rule->operands[use].text != NULL;
    }
    if (rule->form == FORM_REACTION) {
        return has[CONDITION_WHEN] && has[CONDITION_THEN] + names[OPERAND_RAISES] + names[OPERAND_LOWERS] == 1
                   ? NULL
                   : "'when', and one of 'then', 'raises' and 'lowers'";
    }
    if (rule->form == FORM_EXCLUSION) {
        return (has[CONDITION_BEGINS] ? has[CONDITION_WHILE] && !has[CONDITION_STATE] && !has[CONDITION_EXCLUDES]
                                      : has[CONDITION_STATE] && has[CONDITION_EXCLUDES] && !has[CONDITION_TRIED_BY])
                   ? NULL
                   : "either 'begins' and 'while', or 'state' and 'excludes'";
    }
    return names[OPERAND_OF] && names[OPERAND_EQUALS] && rule->factor > 0 ? NULL
                                                                          : "'of' and 'equals', and a factor above 0";
}

/* Each '#' stands for `number`. */
static void read_numbered(struct table *table, const xmlNode *node, const char *name, int number, const char **field)
{
    const char *string = attribute(node, name);
    if (string != NULL) {
        char *copy = string[0] != '\0' ? arena_string(&table->profile->arena, string) : NULL;
        for (char *mark = copy; mark != NULL && (mark = strchr(mark, '#')) != NULL;) {
            *mark = (char)('0' + number);
        }
        *field = copy;
    }
}

/* strtod() would follow the locale of a program that uses the library. */
static void read_decimal(const xmlNode *node, const char *name, double *field)
{
    const char *string = attribute(node, name);
    if (string != NULL) {
        char *rest = NULL;
        *field = (double)strtol(string, &rest, 10);
        double place = 1;
        for (rest += *rest == '.'; *rest != '\0'; rest++) {
            place /= 10;
            *field += place * (*rest - '0');
        }
    }
}

static struct behaviour *find_or_add(struct table *table, const char *name, enum behaviour_form form)
{
    struct profile *profile = table->profile;
    size_t at = 0;
    while (at < profile->behaviour_count && strcmp(profile->behaviours[at].name, name) != 0) {
        at++;
    }
    if (at == profile->behaviour_count || profile->behaviours[at].form != form) {
        const char *check = arena_format(&profile->arena, "machine.%s", forms[form]);
        profile->behaviours = reallocate(profile->behaviours, profile->behaviour_count + 1, sizeof(struct behaviour));
        profile->behaviour_count += at == profile->behaviour_count;
        profile->behaviours[at] = (struct behaviour){form, name, check, .factor = 1, .over = 5 * SECOND};
    }
    return &profile->behaviours[at];
}

static size_t count_of_check(const struct profile *profile, const char *check)
{
    size_t count = 0;
    for (size_t i = 0; i < profile->behaviour_count; i++) {
        count += profile->behaviours[i].check != NULL && strcmp(profile->behaviours[i].check, check) == 0;
    }
    return count;
}

static void apply_behaviour(struct table *table, const xmlNode *node, enum behaviour_form form, int number)
{
    static const char *const bases[] = {"shall", "inferred", "advice", NULL};
    const char *name = "";
    read_numbered(table, node, "name", number, &name);
    struct behaviour *rule = find_or_add(table, name, form);
    read_string(table, node, "check", &rule->check);
    if (attribute(node, "clause") != NULL) {
        read_clause(table, node, &rule->stated_clause);
    }
    rule->basis = (enum behaviour_basis)read_choice(node, "basis", bases, (int)rule->basis);
    for (size_t use = 0; use < CONDITION_USE_COUNT; use++) {
        read_numbered(table, node, condition_names[use], number, &rule->conditions[use].text);
    }
    for (size_t use = 0; use < OPERAND_USE_COUNT; use++) {
        read_numbered(table, node, operand_names[use], number, &rule->operands[use].text);
    }
    rule->hold = read_number(node, "hold", (int)(rule->hold / MILLISECOND)) * MILLISECOND;
    rule->over = read_number(node, "over", (int)(rule->over / MILLISECOND)) * MILLISECOND;
    rule->counts = read_number(node, "counts", (int)rule->counts);
    read_flag(node, "level", &rule->is_level);
    read_flag(node, "slow", &rule->may_be_slow);
    read_decimal(node, "factor", &rule->factor);
    read_decimal(node, "accuracy", &rule->accuracy);
    look_up(table, node, rule);
    const char *missing = missing_attributes(rule);
    if (missing != NULL) {
        table_fault(table, node, "the %s '%s' needs %s", forms[form], name, missing);
    } else if (rule->check != NULL && count_of_check(table->profile, rule->check) > MOST_BEHAVIOURS_PER_CHECK) {
        table_fault(table, node, "the check %s can have at most %d rules", rule->check, MOST_BEHAVIOURS_PER_CHECK);
    }
}

void apply_behaviours(struct table *table, const xmlNode *root)
{
    for (size_t i = 0; i < table->profile->behaviour_count; i++) {
        look_up(table, NULL, &table->profile->behaviours[i]);
    }
    for (const xmlNode *node = root->children; node != NULL && !table->failed; node = node->next) {
        for (size_t form = 0; form < COUNT_OF(forms); form++) {
            const int count = element_is(node, forms[form]) ? read_number(node, "count", 1) : 0;
            for (int number = 1; number <= count; number++) {
                apply_behaviour(table, node, (enum behaviour_form)form, number);
            }
        }
    }
}
