/* Scenarios that play the master, as a part of a live run. */
#pragma once

#include "conformance/live/bench/settings.h"
#include "conformance/scenario/scenario.h"

/* For `live_settings.users_checks`. */
struct users_checks scenarios_as_checks(struct scenarios *scenarios);
