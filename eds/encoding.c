#include "eds/encoding.h"

#include "support/encoding.h"

#include <string.h>

enum {
    FIRST_NON_ASCII = 0x80,
};

static void note_odd_characters(struct eds_file *file, bool ascii_expected)
{
    uint32_t line = 1;
    uint32_t noted = 0;
    for (char *at = file->content.data; at < file->content.data + file->content.length; at++) {
        if ((uint8_t)*at >= ' ' && (uint8_t)*at < FIRST_NON_ASCII) {
            continue;
        }
        line += *at == '\n';
        if (is_stray_control(*at) && line != noted) {
            file_note(file, EDS_RULE_ENCODING, SEVERITY_WARN_ONCE, at_line(line),
                      "the line contains the control character %02Xh", (unsigned)*at);
            noted = line;
        } else if (ascii_expected && (uint8_t)*at >= FIRST_NON_ASCII && line != noted) {
            file_note(file, EDS_RULE_ENCODING, SEVERITY_WARN_ONCE, at_line(line),
                      "the line contains characters outside ASCII; they were read as %s", file->facts.encoding);
            noted = line;
        }
        if (*at == '\0') {
            *at = ' ';
        }
    }
}

bool decode_content(struct eds_file *file, const char *bytes, size_t size)
{
    const struct detected_encoding found = encoding_decode(&file->content, bytes, size);
    if (found.instead != NULL) {
        return file_refuse(file, 0, "this is %s, not a CANopen device description; give an EDS, DCF, XDD or XDC file",
                           found.instead);
    }
    if (found.is_unknown) {
        return file_refuse(file, 0, "this system cannot convert from the encoding %s; save the file as ASCII or UTF-8",
                           found.name);
    }
    const bool xml = file->content.data[strspn(file->content.data, " \t\r\n")] == '<';
    file->facts.encoding = arena_string(&file->arena, found.name);
    file->facts.encoding_is_guessed = found.is_guessed;
    file->facts.format = xml ? EDS_FORMAT_XDD : EDS_FORMAT_EDS;
    file_apply(file, EDS_RULE_ENCODING);
    if (!xml && (found.is_wide || found.has_mark)) {
        file_note(file, EDS_RULE_ENCODING, SEVERITY_WARN, at_line(1),
                  "the file is saved as %s%s; other tools expect plain ASCII", found.name,
                  found.has_mark ? " with a byte-order mark" : "");
    }
    note_odd_characters(file, !xml && !found.is_wide && !found.has_mark);
    return true;
}
