#include "profiles/catalog.h"

#include "profiles/table.h"
#include "support/embedded.h"
#include "support/suggest.h"
#include "support/text_file.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    TABLE_SIZE_LIMIT = 1024 * 1024,
    EXTENDS_DEPTH_LIMIT = 16,
};

extern const struct embedded_file profile_tables[];

struct loaded {
    const char *key;
    struct profile *profile;
};

struct catalog {
    struct loaded *loaded;
    size_t count;
    size_t capacity;
};

/* A table and those that it extends, the base last. */
struct chain {
    xmlDoc *documents[EXTENDS_DEPTH_LIMIT];
    const char *paths[EXTENDS_DEPTH_LIMIT];
    size_t length;
};

struct catalog *catalog_create(void)
{
    return allocate(1, sizeof(struct catalog));
}

void catalog_free(struct catalog *catalog)
{
    if (catalog == NULL) {
        return;
    }
    for (size_t i = 0; i < catalog->count; i++) {
        profile_free(catalog->loaded[i].profile);
    }
    free(catalog->loaded);
    free(catalog);
}

static struct label builtin_name(const struct embedded_file *file)
{
    return label_format("%.*s", (int)(strlen(file->name) - strlen(".xml")), file->name);
}

static const struct embedded_file *find_builtin(const char *name)
{
    for (const struct embedded_file *file = profile_tables; file->name != NULL; file++) {
        if (strcmp(builtin_name(file).text, name) == 0) {
            return file;
        }
    }
    return NULL;
}

static xmlDoc *parse_source(const char *name_or_path, struct error *error)
{
    const struct embedded_file *builtin = find_builtin(name_or_path);
    if (builtin != NULL) {
        return table_parse(builtin->name, builtin->data, builtin->size, false, error);
    }
    struct text content = {0};
    xmlDoc *document = NULL;
    if (text_file_read(name_or_path, TABLE_SIZE_LIMIT, &content, error)) {
        document = table_parse(name_or_path, text_string(&content), content.length, true, error);
    }
    text_free(&content);
    return document;
}

/* A base that is a file is looked for beside the table that extends it. */
static const char *base_of(struct arena *arena, const char *path, const xmlNode *root)
{
    const char *base = attribute(root, "extends");
    const char *slash = strrchr(path, '/');
    if (base == NULL || find_builtin(base) != NULL || base[0] == '/' || slash == NULL) {
        return base;
    }
    return arena_format(arena, "%.*s/%s", (int)(slash - path), path, base);
}

static bool read_chain(struct chain *chain, struct arena *arena, const char *source, struct error *error)
{
    while (source != NULL) {
        xmlDoc *document = parse_source(source, error);
        if (document == NULL) {
            return false;
        }
        const char *path = source;
        const xmlNode *root = xmlDocGetRootElement(document);
        chain->documents[chain->length] = document;
        chain->paths[chain->length++] = path;
        source = base_of(arena, path, root);
        if (source != NULL && chain->length == EXTENDS_DEPTH_LIMIT) {
            return error_set(error, "%s:%ld: tables extend each other in a circle; remove one 'extends'", path,
                             xmlGetLineNo(root));
        }
        if (source != NULL && find_builtin(source) == NULL && access(source, F_OK) != 0) {
            return error_set(error, "%s:%ld: the table extends '%s', which is neither a built-in profile nor a file",
                             path, xmlGetLineNo(root), source);
        }
    }
    return true;
}

static struct profile *load(const char *name_or_path, struct error *error)
{
    struct profile *profile = allocate(1, sizeof *profile);
    struct chain chain = {0};
    bool loaded = read_chain(&chain, &profile->arena, name_or_path, error);
    for (size_t i = chain.length; loaded && i-- > 0;) {
        loaded = table_apply(profile, xmlDocGetRootElement(chain.documents[i]), chain.paths[i], error);
    }
    for (size_t i = 0; i < chain.length; i++) {
        xmlFreeDoc(chain.documents[i]);
    }
    if (!loaded) {
        profile_free(profile);
        return NULL;
    }
    return profile;
}

static const struct profile *load_once(struct catalog *catalog, const char *name_or_path, struct error *error)
{
    for (size_t i = 0; i < catalog->count; i++) {
        if (strcmp(catalog->loaded[i].key, name_or_path) == 0) {
            return catalog->loaded[i].profile;
        }
    }
    struct profile *profile = load(name_or_path, error);
    if (profile != NULL) {
        catalog->loaded = array_grow(catalog->loaded, catalog->count, &catalog->capacity, sizeof *catalog->loaded);
        catalog->loaded[catalog->count] = (struct loaded){arena_string(&profile->arena, name_or_path), profile};
        catalog->count++; /* only now, in case memory runs out */
    }
    return profile;
}

const struct profile *catalog_builtin(struct catalog *catalog, size_t position)
{
    struct error error;
    for (const struct embedded_file *file = profile_tables; file->name != NULL; file++) {
        const struct profile *profile = load_once(catalog, builtin_name(file).text, &error);
        if (profile != NULL && !profile->abstract && position-- == 0) {
            return profile;
        }
    }
    return NULL;
}

static void explain_unknown(struct catalog *catalog, const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    struct text names = {0};
    for (size_t i = 0; catalog_builtin(catalog, i) != NULL; i++) {
        suggestion_offer(&suggestion, catalog_builtin(catalog, i)->name);
        text_format(&names, "%s%s", i > 0 ? ", " : "", catalog_builtin(catalog, i)->name);
    }
    error_set(error, "'%s' is neither a profile nor a file%s (the profiles are %s)", name,
              suggestion_hint(&suggestion).text, text_string(&names));
    text_free(&names);
}

const struct profile *catalog_find(struct catalog *catalog, const char *name_or_path, struct error *error)
{
    if (find_builtin(name_or_path) == NULL && access(name_or_path, F_OK) != 0) {
        explain_unknown(catalog, name_or_path, error);
        return NULL;
    }
    const struct profile *profile = load_once(catalog, name_or_path, error);
    if (profile != NULL && profile->abstract) {
        error_set(error, "'%s' is only a base for other tables; 'cia420 list profiles' shows the profiles",
                  name_or_path);
        return NULL;
    }
    return profile;
}

bool catalog_knows(const char *name_or_path)
{
    if (find_builtin(name_or_path) != NULL) {
        return true;
    }
    struct text content = {0};
    struct error error;
    text_file_read(name_or_path, TABLE_SIZE_LIMIT, &content, &error); /* the next reader reports a failure */
    const char *tag = strstr(text_string(&content), "<profile");
    const bool is_table = tag != NULL && isspace((unsigned char)tag[strlen("<profile")]);
    text_free(&content);
    return is_table;
}
