/* A decoder that is fed frames written as candump writes them. */
#pragma once

#include "analyzer/decoder/decoder.h"
#include "tests/harness/harness.h"

/* Starts afresh; `device`, if not NULL, is what node 10 is. */
void start(const char *device);
void name_node(uint8_t node, const char *device);
struct decoder *the_decoder(void);

/* Frames such as "60A#40001000" and "70A#R" with blanks between them, a millisecond apart. Gives the last message. */
const struct message *feed(const char *frames);
const struct message *feed_frame(struct frame frame);
/* The same, giving the last message in words. */
const char *words(const char *frames);
const char *words_of(const struct message *message);

/* A whole expedited transfer with node 10. */
const struct message *sdo_read(uint16_t index, uint8_t sub, uint32_t value, size_t size);
const struct message *sdo_write(uint16_t index, uint8_t sub, uint32_t value, size_t size);
