/* The thread that reads the source into the receiver. It alone touches the source and its bus. */
#pragma once

#include "monitor/receiver.h"

/* The main thread takes every signal but those that a crash raises in the thread that crashed. */
bool start_thread_without_signals(pthread_t *thread, void *(*run)(void *context), void *context, struct error *error);
bool receiver_start(struct receiver *receiver, struct error *error);
/* Waits for the thread to end. False if the source had failed. */
bool receiver_stop(struct receiver *receiver, struct error *error);
