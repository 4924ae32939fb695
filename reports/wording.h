/* Phrases that the formats share. Whatever these functions append is printable. */
#pragma once

#include "reports/report.h"

/* Formats, then appends the outcome with control codes and invalid UTF-8 spelt out. */
PRINTF_LIKE(2, 3) void say(struct text *text, const char *format, ...);
PRINTF_LIKE(2, 0) void say_list(struct text *text, const char *format, va_list arguments);

/* The width that makes "%-*s" fill that many columns, although it counts bytes. */
int padded_width(const char *string, int columns);

/* "master: " or "bus: " for a finding that is not the device's, else "". */
const char *party_prefix(const struct result *result);
/* "saw.eds:212: ", "node 10: ", "master: ", or the subject and a colon. */
void say_location(struct text *text, const struct run *run, const struct result *result);
/* "6005:00 the message (and 2 more like it) (CiA 420-4, 6.6)". */
void say_statement(struct text *text, const struct run *run, const struct result *result);
/* The command that runs this result's check again, or nothing if the run has no command. */
void say_repeat_command(struct text *text, const struct run *run, const struct result *result);
/* "6006:00, 6007:00": the other objects that the result stands for, or nothing. */
void say_elsewhere(struct text *text, const struct result *result);
/* "still wrong at the end", or how long ago it ended. Only for a result whose `end` is told. */
struct label finding_end_label(const struct result *result);
/* A line each, after `indent`, for the file's line, expected and observed, other objects, the waiver and the frames. */
void say_evidence(struct text *text, const char *indent, const struct run *run, const struct result *result);

/* "By party: node 41 (1 failed, 0 warnings); master (...)". False if no party but the one device has findings. */
bool say_parties(struct text *text, const struct run *run);

/* "The standard requires this." */
const char *basis_sentence(enum basis basis);
/* "fail", or "waived" for an accepted deviation. */
const char *result_status(const struct result *result);
/* "fault", "alarm" or "info". */
const char *event_severity(const struct timeline_event *event);
/* "2 failed, 1 warning, 40 passed, 3 skipped". */
struct label tally_label(struct tally tally);
/* "2 failed, 1 passed and 1 had no verdict". */
struct label conclusions_label(const struct report *report);
/* Seconds from the run's origin, or "-" for a frame without a time. */
struct label evidence_time_label(const struct run *run, const struct frame *frame);
/* "03:12:07.001250", or "" where there is no date. */
struct label evidence_clock_label(const struct run *run, const struct frame *frame);
/* For a column of nodes: "10", "10 Big saw", or "" for 0. */
struct label node_cell_label(const struct run *run, uint8_t node);
/* Its name, after the node where a run covers several. */
struct label series_label(const struct run *run, const struct series *series);
bool series_has_statistics(const struct series *series);
/* "at most 20 ms", "18 to 22 ms", or "". */
struct label series_limits_label(const struct series *series);
/* "0.412 s", "2 min 05 s". */
struct label duration_label(int64_t duration);
/* ISO 8601 in UTC, without the zone: "2026-01-31T12:00:00". */
struct label timestamp_label(time_t time);

#define INFERRED_BIT_LEGEND "A name with ? is a bit whose position is inferred. No available standard states it."
bool timeline_has_inferred_bits(const struct run *run);
