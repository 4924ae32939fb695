#include "profiles/template.h"

#include "canopen/pdo.h"

#include <string.h>

enum {
    BIT_RATES_125_TO_500 = 0x38,
};

static struct value starting_value(const struct profile *profile, const struct profile_entry *row)
{
    const struct profile_entry *origin = row->initial_from != 0 ? profile_entry(profile, row->initial_from, 0) : NULL;
    row = origin != NULL ? origin : row;
    return value_is_known(&row->initial) ? row->initial : row->example;
}

static bool belongs(const struct profile_entry *row, int64_t highest_sub)
{
    const bool reserved = index_is_pdo_communication(row->index) && row->sub == PDO_SUB_RESERVED;
    return row->category != CATEGORY_FORBIDDEN && !reserved &&
           (row->category == CATEGORY_MANDATORY || row->sub <= highest_sub || value_is_known(&row->example));
}

enum access template_access(const struct profile *profile, const struct profile_entry *row, uint16_t index)
{
    if (row->access != ACCESS_UNKNOWN) {
        return row->access;
    }
    /* A mapping that the profile prescribes has no reason to change. */
    const struct profile_object *object = profile_object(profile, index);
    return index_is_pdo_mapping(index) && object->last_index == object->index ? ACCESS_CONST : ACCESS_RW;
}

void template_set_limits(struct entry *entry, const struct profile_entry *row)
{
    if (row->range.count > 0 && entry->index >= OD_PROFILE_AREA && entry->access != ACCESS_CONST) {
        entry->low = value_of_integer(row->range.intervals[0].low);
        entry->high = value_of_integer(row->range.intervals[row->range.count - 1].high);
    }
}

static void add_entry(struct dictionary *dictionary, struct object *object, const struct profile *profile,
                      const struct profile_entry *row)
{
    struct entry *entry = dictionary_add_entry(dictionary, object, row->sub, row->name);
    entry->type = row->type;
    entry->access = template_access(profile, row, row->index);
    entry->mappable = row->mapping == MAPPING_DEFAULT;
    if (entry->mappable && entry->access == ACCESS_RW) {
        entry->access = ACCESS_RWW;
    }
    entry->initial = starting_value(profile, row);
    if (!value_is_known(&entry->initial) && access_writable(entry->access) && datatype_is_integer(entry->type)) {
        const bool reads_as_capability = object->index == OD_STORE || object->index == OD_RESTORE;
        entry->initial = value_of_integer(reads_as_capability ? 1 : 0);
    }
    template_set_limits(entry, row);
}

static void add_object(struct dictionary *dictionary, const struct profile *profile, const struct profile_object *row)
{
    struct object *object = dictionary_add_object(dictionary, row->index, row->code, row->name);
    const int64_t highest_sub = starting_value(profile, &row->entries[0]).integer;
    for (size_t i = 0; i < row->entry_count; i++) {
        if (belongs(&row->entries[i], highest_sub)) {
            add_entry(dictionary, object, profile, &row->entries[i]);
        }
    }
}

/* Example mapping entries point at manufacturer objects, which no table describes. */
static void add_mapped_example(struct dictionary *dictionary, const struct entry *mapping_entry)
{
    const struct mapped target = mapped_unpack((uint32_t)mapping_entry->initial.integer);
    if (mapping_entry->sub == 0 || !index_is_manufacturer(target.index) ||
        dictionary_object(dictionary, target.index)) {
        return;
    }
    const bool is_input = index_is_tpdo(mapping_entry->index);
    const char *name = is_input ? "Manufacturer status word" : "Manufacturer control word";
    struct object *object = dictionary_add_object(dictionary, target.index, OBJECT_VAR, name);
    struct entry *entry = dictionary_add_entry(dictionary, object, 0, name);
    entry->type = datatype_unsigned_of_size(target.bits / 8U);
    entry->access = is_input ? ACCESS_RO : ACCESS_RWW;
    entry->mappable = true;
    entry->initial = is_input ? entry->initial : value_of_integer(0);
}

static void describe_device(struct dictionary *dictionary, const struct profile *profile)
{
    struct device_info *info = &dictionary->info;
    *info = (struct device_info){
        .description = arena_format(&dictionary->arena, "%s (%s)", profile->title, profile->source),
        .vendor_name = "Example vendor (the vendor-ID is a placeholder: replace it with yours from CiA)",
        .product_name = arena_format(&dictionary->arena, "Example %s", profile->name),
        .order_code = "0",
        .bit_rates = BIT_RATES_125_TO_500,
        .services = SERVICE_BOOT_UP_SLAVE,
    };
    FOR_EACH_ENTRY (entry, dictionary) {
        if (entry->index == OD_DEVICE_TYPE) {
            entry->initial = value_of_integer(profile->number);
        } else if (entry->index == OD_DEVICE_NAME) {
            entry->initial = value_decode(entry->type, (const uint8_t *)info->product_name, strlen(info->product_name));
        } else if (index_is_pdo_mapping(entry->index)) {
            add_mapped_example(dictionary, entry);
        }
    }
}

struct dictionary *profile_template(const struct profile *profile)
{
    struct dictionary *dictionary = dictionary_create();
    for (size_t i = 0; i < profile->object_count; i++) {
        const struct profile_object *row = &profile->objects[i];
        const bool wanted = row->in_template || profile_object_required(row, dictionary);
        if (wanted && row->category != CATEGORY_FORBIDDEN && dictionary_object(dictionary, row->index) == NULL) {
            add_object(dictionary, profile, row);
        }
    }
    describe_device(dictionary, profile);
    return dictionary;
}
