/* Telling a node's profile from the part of its dictionary that SDO traffic has shown. */
#pragma once

#include "analyzer/decoder/observations.h"
#include "profiles/recognise.h"

/* Whether an entry says anything of the profile. */
bool identify_uses(uint16_t index, uint8_t sub);
/* Whether 1000h names another profile than 420. */
bool identify_rules_out(const struct observations *observations);
/* A machine's table; "generic" for a CiA 420 device of which no more is sure; else no profile. */
struct recognition identify(struct catalog *catalog, const struct observations *observations);
