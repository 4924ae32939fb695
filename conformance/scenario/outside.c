#include "conformance/scenario/outside.h"

#include "analyzer/line/labels.h"
#include "conformance/scenario/arguments.h"
#include "conformance/scenario/process.h"
#include "support/clock.h"

#include <errno.h>
#include <stdio.h>
#include <strings.h>
#include <unistd.h>

#define LAST_COMMAND_TIME (10 * SECOND)
#define NO_INPUT (-1)

enum {
    LONGEST_INPUT = 1 << 15, /* the rest is dropped */
    MOST_LAST_COMMANDS = 100,
};

/* False at the end of the input. */
static bool read_some(int descriptor, size_t most, struct text *input)
{
    char bytes[4096];
    const ssize_t count = read(descriptor, bytes, most < sizeof bytes ? most : sizeof bytes);
    if (count > 0 && input->length < LONGEST_INPUT) {
        text_append_bytes(input, bytes, (size_t)count);
    }
    return count > 0 || (count < 0 && errno == EINTR);
}

static void drop_line_ends(struct text *input)
{
    while (input->length > 0 && (input->data[input->length - 1] == '\n' || input->data[input->length - 1] == '\r')) {
        input->data[--input->length] = '\0';
    }
}

const char *line_start(void)
{
    return isatty(STDERR_FILENO) ? "\r\033[K" : "";
}

static void go_outside(struct play *play)
{
    if (play->side->before_outside != NULL) {
        play->side->before_outside(play);
    }
}

static void await_command(struct play *play, struct process *process, int64_t patience, struct text *output)
{
    const int64_t deadline = play_now(play) + patience;
    int channel = process->channel;
    int status = 0;
    bool is_ready = false;
    while (!process_has_ended(process, &status) && play_await_input(play, channel, &is_ready)) {
        channel = is_ready && !read_some(channel, LONGEST_INPUT, output) ? NO_INPUT : channel;
        if (play_now(play) > deadline) {
            play_end(play, PLAY_BROKEN, "the command did not end within %s", span_label(patience).text);
        }
    }
    while (output->length < LONGEST_INPUT && input_is_ready(channel, 0) && read_some(channel, LONGEST_INPUT, output)) {
    }
    if (status != 0) {
        play_end(play, PLAY_BROKEN, "the command ended with status %d", status);
    }
}

static void run(struct play *play, const struct datum *arguments)
{
    struct process process;
    struct text output = {0};
    struct error error;
    int64_t patience = 0;
    if (!take_string(play, &arguments[0], "the command") ||
        !take_duration(play, &arguments[1], play->test->timeout, &patience)) {
        return;
    }
    go_outside(play);
    if (!process_start_command(&process, arguments[0].string, &error)) {
        play_end(play, PLAY_BROKEN, "%s", error.message);
        return;
    }
    await_command(play, &process, patience, &output);
    process_close(&process);
    drop_line_ends(&output);
    message_put(&play->reply, (struct datum){DATUM_STRING, .string = text_string(&output), .length = output.length});
    text_free(&output);
}

/* Byte by byte, so that the answer to the next question stays where it is. */
static bool put_question(struct play *play, const struct datum *question, const char *choices, struct text *answer)
{
    if (!take_string(play, question, "the question")) {
        return false;
    }
    go_outside(play);
    fprintf(stderr, "%s%s: %s%s ", line_start(), play->scenario->check.id, question->string, choices);
    bool is_ready = false;
    while ((answer->length == 0 || answer->data[answer->length - 1] != '\n') &&
           play_await_input(play, STDIN_FILENO, &is_ready)) {
        if (is_ready && !read_some(STDIN_FILENO, 1, answer)) {
            if (answer->length == 0) {
                play_end(play, PLAY_NOT_TESTED,
                         "the script asks the operator, but there is no input; run it on a terminal");
            }
            break;
        }
    }
    if (!isatty(STDIN_FILENO) || play->state != PLAY_RUNNING) {
        fputc('\n', stderr);
    }
    drop_line_ends(answer);
    return play->state == PLAY_RUNNING;
}

static void ask(struct play *play, const struct datum *arguments)
{
    struct text answer = {0};
    if (put_question(play, &arguments[0], "", &answer)) {
        message_put_string(&play->reply, text_string(&answer));
    }
    text_free(&answer);
}

static bool is_word_or_initial(const struct text *answer, const char *word)
{
    return strcasecmp(text_string(answer), word) == 0 ||
           (answer->length == 1 && strncasecmp(answer->data, word, 1) == 0);
}

static void confirm(struct play *play, const struct datum *arguments)
{
    struct text answer = {0};
    while (put_question(play, &arguments[0], " (yes or no)", &answer) && !is_word_or_initial(&answer, "yes") &&
           !is_word_or_initial(&answer, "no")) {
        text_clear(&answer);
    }
    message_put(&play->reply, (struct datum){DATUM_BOOLEAN, is_word_or_initial(&answer, "yes")});
    text_free(&answer);
}

static void at_end(struct play *play, const struct datum *arguments)
{
    if (play->last_commands.count == MOST_LAST_COMMANDS) {
        play_end(play, PLAY_BROKEN, "at_end() takes at most %d commands", MOST_LAST_COMMANDS);
    } else if (take_string(play, &arguments[0], "the command")) {
        *RUN_APPEND(play->last_commands) = arena_string(&play->arena, arguments[0].string);
    }
}

static bool run_last_command(const char *command)
{
    const int64_t deadline = clock_read(CLOCK_MONOTONIC) + LAST_COMMAND_TIME;
    struct process process;
    struct text output = {0};
    struct error error;
    int status = -1;
    if (!process_start_command(&process, command, &error)) {
        return false;
    }
    for (int channel = process.channel;
         !process_has_ended(&process, &status) && clock_read(CLOCK_MONOTONIC) < deadline;) {
        channel =
            input_is_ready(channel, MILLISECOND) && !read_some(channel, LONGEST_INPUT, &output) ? NO_INPUT : channel;
    }
    process_close(&process);
    text_free(&output);
    return status == 0;
}

void run_last_commands(struct play *play)
{
    for (size_t i = play->last_commands.count; i-- > 0;) {
        if (!run_last_command(play->last_commands.items[i])) {
            run_add_note(play->run, "%s: the command of at_end() failed, or took more than %s: %s",
                         play->scenario->check.id, span_label(LAST_COMMAND_TIME).text, play->last_commands.items[i]);
        }
    }
}

const struct method outside_methods[] = {
    {"run", 2, run}, {"ask", 1, ask}, {"confirm", 1, confirm}, {"at_end", 1, at_end}, {0},
};
