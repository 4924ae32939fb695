#include "cli/guessing.h"

#include "analyzer/trace/source.h"

#include <string.h>
#include <sys/stat.h>

enum {
    RECORDS_AHEAD = 4000, /* some seconds of a whole line */
};

void guess_unnamed_nodes(struct decoder *decoder, const struct devices *devices, struct catalog *catalog,
                         const char *path, const char *channel)
{
    decoder_guess_profiles(decoder);
    struct stat status;
    if (path == NULL || strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode)) {
        return;
    }
    struct error unused; /* whoever reads the file itself reports what is wrong with it */
    struct source *source = source_of_trace(path, &(struct source_request){channel, .one_channel = true}, &unused);
    if (source == NULL) {
        return;
    }
    struct decoder *ahead = decoder_create(catalog);
    devices_name_nodes(devices, ahead);
    decoder_guess_profiles(ahead);
    enum source_result result = SOURCE_IDLE;
    for (unsigned i = 0; i < RECORDS_AHEAD && result != SOURCE_END && result != SOURCE_FAILED; i++) {
        struct frame frame = {0};
        result = source_read(source, &frame, NEVER);
        if (result == SOURCE_FRAME) {
            decoder_feed(ahead, &frame);
        }
    }
    decoder_take_guesses(decoder, ahead);
    decoder_free(ahead);
    source_close(source);
}
