#include "cli/dcf_file.h"

#include "support/file.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

bool dcf_write_new(const struct dictionary *dictionary, const char *path)
{
    const char *slash = strrchr(path, '/');
    FILE *stream = fopen(path, "wx");
    if (stream == NULL) {
        return false;
    }
    eds_write(dictionary, slash != NULL ? slash + 1 : path, stream);
    const bool has_failed = fflush(stream) != 0 || ferror(stream) != 0 || fsync(fileno(stream)) != 0;
    if (fclose(stream) != 0 || has_failed) {
        const int cause = errno;
        remove(path);
        errno = cause;
        return false;
    }
    return true;
}

static bool may_hide_values(const struct eds_finding *finding)
{
    const enum eds_rule rule = finding->rule;
    return finding->is_mandatory && (rule == EDS_RULE_SYNTAX || rule == EDS_RULE_DUPLICATES || rule == EDS_RULE_LISTS ||
                                     rule == EDS_RULE_SUB_OBJECTS || rule == EDS_RULE_COMPACT);
}

/* A number that lacks its last digits is still a number. */
static bool ends_in_number(const struct eds_file *file, const struct text *content)
{
    uint32_t last = 1;
    while (eds_line(file, last + 1) != NULL) {
        last++;
    }
    const char *line = eds_line(file, last);
    return line != NULL && content->length > 0 && isgraph((unsigned char)content->data[content->length - 1]) &&
           (strncasecmp(line, "ParameterValue", strlen("ParameterValue")) == 0 ||
            strncasecmp(line, "NodeID", strlen("NodeID")) == 0);
}

static bool is_whole(const struct eds_file *file, const struct text *content, struct error *error)
{
    const char *path = eds_facts(file)->name;
    if (eds_dictionary(file)->info.node == 0) {
        return error_set(error,
                         "%s has no NodeID in [DeviceComissioning], so it is incomplete or is not a DCF; 'cia420 "
                         "backup' writes a DCF",
                         path);
    }
    if (ends_in_number(file, content)) {
        return error_set(error, "%s ends in the middle of a line, so it may be incomplete; use a complete copy", path);
    }
    for (size_t i = 0; eds_finding_at(file, i) != NULL; i++) {
        const struct eds_finding *finding = eds_finding_at(file, i);
        if (may_hide_values(finding)) {
            return error_set(error, "%s:%u: %s; the file is incomplete or damaged, and 'cia420 check' lists its errors",
                             path, finding->place.line, finding->message);
        }
    }
    return true;
}

struct eds_file *dcf_read_whole(const char *path, struct error *error)
{
    struct text content = {0};
    struct eds_file *file = file_read(path, EDS_MAX_BYTES, &content, error)
                                ? eds_read_memory(path, text_string(&content), content.length, error)
                                : NULL;
    if (file != NULL && !is_whole(file, &content, error)) {
        eds_free(file);
        file = NULL;
    }
    text_free(&content);
    return file;
}

/* Different machines may share a controller, and with it the product code. Versions of one profile count as one kind.
 */
static bool is_same_machine(const struct eds_file *file, const struct node_reader *reader, struct error *error)
{
    struct dictionary *found = dictionary_from_scan(&reader->scan);
    const struct profile *of_node = profile_recognise(reader->catalog, found).profile;
    const struct profile *of_file = profile_recognise(reader->catalog, eds_dictionary(file)).profile;
    dictionary_free(found);
    if (of_node == NULL || of_file == NULL || of_node->words[WORD_CONTROL].width == 0 ||
        of_file->words[WORD_CONTROL].width == 0 ||
        strncmp(of_node->name, of_file->name, strcspn(of_file->name, "-")) == 0) {
        return true;
    }
    return error_set(
        error,
        "%s is for another kind of device: it has the profile %s, but node %u has %s; check the file name and --node",
        eds_facts(file)->name, of_file->name, reader->node, of_node->name);
}

bool dcf_describes_node(const struct eds_file *file, struct node_reader *reader, struct error *error)
{
    const struct dictionary *dictionary = eds_dictionary(file);
    const struct {
        uint16_t index;
        uint8_t sub;
        const char *name;
        struct value stated; /* in [DeviceInfo] */
    } facts[] = {
        {OD_DEVICE_TYPE, 0, "device type"},
        {OD_IDENTITY, IDENTITY_VENDOR, "vendor-ID", dictionary->info.vendor_number},
        {OD_IDENTITY, IDENTITY_PRODUCT, "product code", dictionary->info.product_number},
    };
    bool is_compared = false;
    for (size_t i = 0; i < COUNT_OF(facts); i++) {
        int64_t wanted = facts[i].stated.integer;
        const bool is_stated = dictionary_integer(dictionary, facts[i].index, facts[i].sub, 0, &wanted) || wanted != 0;
        const uint64_t found =
            reading_number(dictionary_scan_read(&reader->scan, facts[i].index, facts[i].sub), sizeof(uint32_t));
        if (is_stated && (uint32_t)wanted != found) {
            return error_set(error,
                             "%s is for another kind of device: its %s is 0x%08X, but node %u has 0x%08X; check the "
                             "file name and --node",
                             eds_facts(file)->name, facts[i].name, (uint32_t)wanted, reader->node, (uint32_t)found);
        }
        is_compared |= is_stated;
    }
    return is_compared ? is_same_machine(file, reader, error)
                       : error_set(error,
                                   "%s does not say which device it is for, because 1000h and 1018h have no values; "
                                   "use a file from 'cia420 backup'",
                                   eds_facts(file)->name);
}
