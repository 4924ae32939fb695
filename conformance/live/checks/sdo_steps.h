/* What the checks of SDO transfers share. */
#pragma once

#include "conformance/live/checks/checks.h"

#define NO_LONG_VALUE "the node has no value of more than four bytes"

/* The longest value that stays as it is and needs segments, or NULL. */
const struct item *sdo_long_item(struct bench *bench);
/* Leaves the scratch item's other value in `bytes`. NULL, with the check's reason to skip, if there is no write to
 * make. */
const struct item *sdo_begin_scratch_write(struct bench *bench, uint8_t *bytes);
/* Opens a segmented write and leaves it open. False, with the check's reason to skip, if the node refuses. */
bool sdo_open_download(struct bench *bench, const struct item *item);
/* Ends a transfer that the server may still have open. */
void sdo_abandon(struct bench *bench, const struct item *item);

/* `how` is "segmented" or the like. */
void sdo_expect_read_back(struct bench *bench, const struct item *item, int64_t value, const char *how);
void sdo_expect_same_value(struct bench *bench, const struct item *item, const uint8_t *bytes, size_t size);
