/* The bytes of a text file to UTF-8, whichever way they were saved. */
#pragma once

#include "support/text.h"

struct detected_encoding {
    char name[32];
    bool is_guessed; /* it is not Unicode, and no XML declaration names it */
    bool has_mark;
    bool is_wide;        /* UTF-16 or UTF-32 */
    bool is_unknown;     /* this system cannot convert from it */
    const char *instead; /* what the bytes are if they are no text: "a binary file (a PDF document)"; else NULL */
};

/* Fills `content`, without a leading mark and final padding. */
struct detected_encoding encoding_decode(struct text *content, const char *bytes, size_t size);
/* Appends `bytes` in another encoding, leaving out or replacing what cannot be converted. False if one is unknown. */
bool encoding_convert(struct text *text, const char *to, const char *from, const char *bytes, size_t size);
/* A control code that has no place in a text file. */
bool is_stray_control(char byte);
