/* Which entries may be written, and with which values. The protocol that carries the write makes no difference. */
#pragma once

#include "master/guard/control_rules.h"
#include "master/guard/write.h"

/* What holds whatever the value. */
struct refusal judge_object(const struct situation *situation, uint16_t index);
/* What holds for a write of the value that is there, or of some other. It looks at no value and no state. */
struct refusal judge_entry(const struct situation *situation, uint16_t index, uint8_t sub, bool changes);
struct refusal judge_write(const struct situation *situation, const struct write *write);
/* Whether the write is part of stopping what we started. Such a write is always sent. */
bool write_is_stop(const struct known_node *node, const struct write *write);
