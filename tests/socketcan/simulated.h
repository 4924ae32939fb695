/* A simulated device in a second process. */
#pragma once

#include "tests/harness/harness.h"

#define VCAN "--bus \"${CIA420_VCAN:-vcan0}\" "

/* Runs `command` while `cia420 simulate` with those arguments is on the bus. Its exit status ends the output. */
struct outcome beside_simulator(const char *arguments, const char *command);
/* Of a live test. If the host was too busy for a verdict, the case says that it skipped; a failure is never excused. */
void expect_pass(struct outcome outcome);
