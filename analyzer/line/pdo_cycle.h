/*
 * Follows each TPDO by order and count against SYNC. A recording seldom shows the transmission type, so the cycle is
 * learnt first, and a departure from it is only a slip until the next frame has come.
 */
#pragma once

#include "analyzer/line/pdo.h"

void pdo_cycle_bind(struct line_pdo *pdo, const struct pdo_layout *layout);
/* The present frame, before it becomes `pdo->last`. */
void pdo_cycle_take(struct line_pdo *pdo, const struct kept_frame *frame);
