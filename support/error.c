#include "support/error.h"

#include "support/text.h"

bool error_set(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    string_vformat(error->message, sizeof error->message, 0, format, arguments);
    va_end(arguments);
    return false;
}
