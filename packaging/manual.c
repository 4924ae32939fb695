#include "packaging/describe.h"

#include <string.h>

/* Prints text so that roff shows it as it stands, and so that options and quotes can be pasted into a shell. */
static void print_escaped(const char *text)
{
    const size_t size = strlen(text);
    for (size_t at = 0; at < size; at++) {
        uint32_t code = 0;
        const size_t length = utf8_decode(text + at, size - at, &code);
        if (at == 0 || text[at - 1] == '\n') {
            fputs("\\&", stdout);
        }
        if (length > 1 || strchr("\\'`~^", text[at]) != NULL) {
            printf(length > 1 ? "\\[u%04X]" : "\\N'%u'", (unsigned)code);
            at += length - 1;
        } else if (text[at] == '-') {
            fputs("\\-", stdout);
        } else {
            putchar(text[at]);
        }
    }
}

static void print_verbatim(const char *text)
{
    puts(".nf");
    print_escaped(text);
    puts("\n.fi");
}

static void print_command(const struct command *command)
{
    printf(".SS \"cia420 %s\"\n", command->name);
    printf(".B cia420 %s\n", command->name);
    print_escaped(command->usage);
    puts("\n.PP");
    print_escaped(command->description);
    putchar('\n');
    for (size_t i = 0; option_at(command->groups, i) != NULL; i++) {
        const struct option_spec *option = option_at(command->groups, i);
        fputs(".TP\n\\fB\\-\\-", stdout);
        print_escaped(option->name);
        printf("\\fR \\fI%s\\fR\n", option->argument != NULL ? option->argument : "");
        print_escaped(option->help);
        putchar('\n');
    }
    puts(".PP\nExample:\n.RS 2");
    print_verbatim(command->example);
    puts(".RE");
}

void print_manual(void)
{
    puts(".TH CIA420 1 \"\" \"cia420 " CIA420_VERSION "\" \"User Commands\"\n"
         ".nh\n.ad l\n"
         ".SH NAME\n"
         "cia420 \\- conformance tests and bus analyser for CiA 420 (EUROMAP 27) devices\n"
         ".SH SYNOPSIS\n"
         ".B cia420\n.I COMMAND\n.RI [ OPTION ]...\n.br\n"
         ".B cia420\n.RI [ COMMAND ]\n.B \\-\\-help\n.br\n"
         ".B cia420 \\-\\-version\n"
         ".SH DESCRIPTION\n"
         ".B cia420\n"
         "tests the CANopen devices of extrusion lines against CiA 420.\n"
         "It checks device descriptions, live nodes on SocketCAN, and recorded traffic.\n"
         "Its results are not a CiA conformance certificate.");
    for (size_t i = 0; command_at(i) != NULL; i++) {
        printf(".TP 12\n.B %s\n", command_at(i)->name);
        print_escaped(command_at(i)->summary);
        putchar('\n');
    }
    puts(".SH COMMANDS");
    for (size_t i = 0; command_at(i) != NULL; i++) {
        print_command(command_at(i));
    }
    puts(".SH EXIT STATUS\n"
         ".TP\n.B 0\nNothing failed.\n"
         ".TP\n.B 1\nSomething failed.\n"
         ".TP\n.B 2\nThere is no verdict.\n"
         "The cause is a wrong command line, an unreadable file, a missing bus or node, or an inconclusive result.\n"
         ".SH ENVIRONMENT\n"
         ".TP\n.B NO_COLOR\nIf this variable is set and not empty, the output has no colour.\n"
         ".SH FILES\n"
         "These folders are under the installation prefix, such as /usr.\n"
         ".TP\n.I share/doc/cia420\nThe full manual and example files.\n"
         ".TP\n.I share/cia420/profiles\nCopies of the built-in profile tables, and their schema.\n"
         ".SH SEE ALSO\n"
         ".BR candump (1),\n.BR ip\\-link (8)");
}
