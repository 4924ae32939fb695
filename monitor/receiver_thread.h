/* The thread that reads the source into the receiver. It alone touches the source and its bus. */
#pragma once

#include "monitor/receiver.h"

bool receiver_start(struct receiver *receiver, struct error *error);
/* Waits for the thread to end. False if the source had failed. */
bool receiver_stop(struct receiver *receiver, struct error *error);
