/* What `decode` and `convert` say on standard error. */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "analyzer/trace/source.h"
#include "cli/decoding/filter.h"

/* For a result from SOURCE_DAMAGED to SOURCE_CHANNELS. */
void tell_source_notice(const struct source *source, enum source_result result);
/* For a PDO that has no mapping or no names. */
void tell_missing_device(const struct message *message);
/* For a node whose profile has changed. Gives whether it is now taken as a machine. */
bool tell_identity(const struct node_facts *facts, bool was_machine);
void tell_open_transfers(const struct decoder *decoder, const struct filter *filter);
