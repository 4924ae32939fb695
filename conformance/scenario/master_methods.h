/* The methods of a test that plays the master. Private to conformance/scenario/. */
#pragma once

#include "conformance/scenario/play.h"

extern const struct method rpdo_methods[];
extern const struct method sdo_methods[];
extern const struct method nmt_methods[];
