/* What the rules of several subjects share. */
#pragma once

#include "conformance/rules/rule.h"
#include "conformance/rules/value_breach.h"

/* Reports the present frame, called `name`, if its length is wrong. True if so. */
bool report_frame_length(struct rule_context *context, const char *name, const char *clause);
/* The same with the place and the party of `incident`. */
bool report_length_as(struct rule_context *context, const char *name, struct incident incident);
/* For `stands`: other protocols use the same identifiers, so a finding needs a bus that is known to be CANopen. */
bool stands_on_canopen_bus(const struct finding *finding);

/* Whether the present NMT command binds the node. An absent one cannot hear it, and a master ignores its broadcast. */
bool command_binds_node(const struct rule_context *context);

/* Who sent the value of a LINE_VALUE or LINE_WORD. */
enum party sender_of_value(const struct rule_context *context, const struct line_event *event);
/* "the master's " or `otherwise`, to stand before the name of a value. */
const char *sender_words(enum party party, const char *otherwise);
/* BASIS_INFERRED if the node's profile or the value's place in its PDO is only a guess, else `basis`. */
enum basis basis_for_value(const struct rule_context *context, const struct line_value *value, enum basis basis);
/* The place, party and basis of a breach by that value. */
struct incident incident_of_value(const struct rule_context *context, const struct line_event *event);
struct judged_value judged_value_of(const struct rule_context *context, const struct line_value *value,
                                    const char *name);
/* Reports `breach`, if it is one, and frees `arena`, which has its words. */
void report_value_breach(struct rule_context *context, struct incident incident, struct breach breach,
                         struct arena *arena);
