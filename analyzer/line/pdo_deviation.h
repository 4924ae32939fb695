/* From the slips of a PDO, and from the cycles that pass without it, to its deviations. */
#pragma once

#include "analyzer/line/pdo.h"

/* Tells what the open slip was, if there is one. */
void pdo_settle_slip(struct line_pdo *pdo);
/* The cycle of the last frame was irregular, which explains all but frames that were missing before it. */
void pdo_excuse_slip(struct pdo_slip *slip);

/* At each SYNC. */
void pdos_begin_cycle(struct line_pdo *const *pdos, size_t count, const struct line_sync *sync);
/* An RPDO whose timeout was told has come again. */
void pdo_end_pause(struct line_pdo *pdo);
/* Settles what is open, and owes nothing until the next frame. */
void pdo_release(struct line_pdo *pdo);
void pdo_finish(struct line_pdo *pdo);
