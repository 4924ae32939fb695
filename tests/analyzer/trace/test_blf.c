#include "tests/analyzer/trace/building.h"
#include "tests/analyzer/trace/reading.h"

#include <string.h>

#define THREE_FRAMES "1 1 181#0102\n2 1 182#0102\n3 1 183#0102\n"

enum {
    MESSAGE_SIZE = 48,
    FILE_HEADER_SIZE = 144,
};

static void put_object_header(struct text *objects, uint32_t type, uint32_t size, int64_t time)
{
    text_append(objects, "LOBJ");
    put_hex(objects, "2000 0100");
    put(objects, 4, size);
    put(objects, 4, type);
    put(objects, 8, 2);
    put(objects, 8, (uint64_t)time);
}

static void put_message(struct text *objects, uint32_t number)
{
    put_object_header(objects, 1, MESSAGE_SIZE, number * SECOND);
    put_hex(objects, "0100 00 02");
    put(objects, 4, 0x180 + number);
    put_hex(objects, "0102 000000000000");
}

static const char *transcribe_file(struct text *file)
{
    const char *result = transcribe_bytes(file->data, file->length);
    text_free(file);
    return result;
}

static const char *transcribe_objects(struct text *objects)
{
    struct text file = {0};
    put_blf_header(&file);
    put_blf_container(&file, objects->data, objects->length, true);
    text_free(objects);
    return transcribe_file(&file);
}

static void every_type_of_frame_is_read_with_or_without_containers(void)
{
    static const char *const paths[] = {SEEDS "blf/zlib.blf", SEEDS "blf/stored.blf", SEEDS "blf/bare.blf"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        EXPECT_STRING(transcribe(paths[i], NULL), "0.00035 1 18A#030045230100\n"
                                                  "0.0014 1 70A#R1\n"
                                                  "0.0019 2 18FEF100##0000102030405060708090A0B\n"
                                                  "0.00195 1 123##0000102030405060708090A0B\n"
                                                  "0.002 1 20000088#0000040200000000\n"
                                                  "0.0021 1 20000080#0000000000000000\n"
                                                  "0.0022 1 20000088#0000040000000000\n");
        EXPECT_INT(facts_of(paths[i]).start_time, 1715947485485 * MILLISECOND);
    }
}

static void padding_of_any_usual_size_is_passed_over(void)
{
    for (size_t padding = 0; padding <= 7; padding++) {
        struct text objects = {0};
        for (uint32_t number = 1; number <= 3; number++) {
            put_message(&objects, number);
            put_object_header(&objects, 65, 33, 0);
            put(&objects, 1 + padding, 0);
        }
        EXPECT_STRING(transcribe_objects(&objects), THREE_FRAMES);
    }
}

static void a_container_may_end_at_any_byte_of_an_object(void)
{
    struct text objects = {0};
    for (uint32_t number = 1; number <= 3; number++) {
        put_message(&objects, number);
    }
    for (size_t cut = 0; cut <= objects.length; cut++) {
        struct text file = {0};
        put_blf_header(&file);
        put_blf_container(&file, objects.data, cut, cut % 2 == 0);
        put_blf_container(&file, objects.data + cut, objects.length - cut, cut % 3 == 0);
        EXPECT_STRING(transcribe_file(&file), THREE_FRAMES);
    }
    text_free(&objects);
}

static void an_object_of_impossible_size_costs_only_itself(void)
{
    static const uint32_t sizes[] = {0, 31, 40, 0x7FFFFFFF};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct text objects = {0};
        put_message(&objects, 1);
        put_object_header(&objects, 1, sizes[i], 0);
        put_message(&objects, 2);
        const char *result = transcribe_objects(&objects);
        EXPECT_CONTAINS(result, "1 1 181#0102\ndamaged: t: byte 48 of the unpacked data: the size of this object");
        EXPECT_CONTAINS(result, "\n2 1 182#0102\n");
        EXPECT_INT(count_of(result, "\n"), 3);
    }
}

static void a_container_of_size_zero_does_not_loop(void)
{
    struct text file = {0};
    put_blf_header(&file);
    put_object_header(&file, 10, 0, 0);
    put_message(&file, 1);
    EXPECT_STRING(transcribe_file(&file),
                  "damaged: t: byte 144: the size of this object is less than that of its header\n1 1 181#0102\n");
}

static void a_corrupt_container_costs_only_the_objects_that_it_holds(void)
{
    struct text objects = {0};
    struct text file = {0};
    for (uint32_t number = 1; number <= 5; number++) {
        put_message(&objects, number);
    }
    put_blf_header(&file);
    put_blf_container(&file, objects.data, 70, true);
    const size_t second = file.length;
    put_blf_container(&file, objects.data + 70, 100, true);
    file.data[second + 50] ^= 0x55;
    put_blf_container(&file, objects.data + 170, objects.length - 170, true);
    text_free(&objects);
    EXPECT_STRING(transcribe_file(&file),
                  label_format("1 1 181#0102\ndamaged: t: byte %zu: the container's data is corrupt; its frames are "
                               "lost\n5 1 185#0102\n",
                               second)
                      .text);
}

static void a_large_object_of_another_kind_is_passed_over(void)
{
    struct text objects = {0};
    put_object_header(&objects, 65, 32 + 500000, 0);
    put(&objects, 500000, 0);
    put_message(&objects, 1);
    EXPECT_STRING(transcribe_objects(&objects), "1 1 181#0102\n");
}

static void the_recorders_word_that_it_lost_data_is_passed_on(void)
{
    struct text objects = {0};
    put_message(&objects, 1);
    put_object_header(&objects, 125, 36, 0);
    put(&objects, 4, 0);
    put_message(&objects, 2);
    EXPECT_STRING(
        transcribe_objects(&objects),
        "1 1 181#0102\ndamaged: t: byte 48 of the unpacked data: the recorder lost data here\n2 1 182#0102\n");
}

static void a_file_cut_anywhere_says_so(void)
{
    static const char *const paths[] = {SEEDS "blf/zlib.blf", SEEDS "blf/stored.blf", SEEDS "blf/bare.blf"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const char *whole = read_file(paths[i]);
        const size_t size = (size_t)get_le((const uint8_t *)whole + 16, 8);
        for (size_t cut = 4; cut + 4 <= size; cut++) {
            const char *result = transcribe_bytes(whole, cut);
            EXPECT_THAT(strstr(result, cut < FILE_HEADER_SIZE ? "failed: t: " : "damaged: t: byte ") != NULL &&
                            count_of(result, ": t: ") == 1,
                        "%s cut at %zu: %s", paths[i], cut, result);
        }
    }
}

static void transmit_requests_are_no_frames(void)
{
    struct text objects = {0};
    for (uint8_t direction = 0; direction <= 2; direction++) {
        put_object_header(&objects, 86, MESSAGE_SIZE, direction * SECOND);
        put_hex(&objects, label_format("0100 8%u 01 0A070000 0000000000000000", direction).text);
        put_object_header(&objects, 100, 32 + 24, direction * SECOND);
        put_hex(&objects, label_format("0100 0%u 01 8A010000 00000000 000001 0000000000 11000000", direction).text);
        put_object_header(&objects, 101, 32 + 44, direction * SECOND);
        put_hex(&objects, "01 01 01 00 8A020000");
        put(&objects, 26, 0);
        put(&objects, 6, direction);
        put_hex(&objects, "22000000");
    }
    EXPECT_STRING(transcribe_objects(&objects), "0 1 70A#R1\n0 1 18A#11\n0 1 28A#22\n"
                                                "1 1 70A#R1\n1 1 18A#11\n1 1 28A#22\n");
}

const struct test_case test_cases[] = {
    TEST(every_type_of_frame_is_read_with_or_without_containers),
    TEST(padding_of_any_usual_size_is_passed_over),
    TEST(a_container_may_end_at_any_byte_of_an_object),
    TEST(an_object_of_impossible_size_costs_only_itself),
    TEST(a_container_of_size_zero_does_not_loop),
    TEST(a_corrupt_container_costs_only_the_objects_that_it_holds),
    TEST(a_large_object_of_another_kind_is_passed_over),
    TEST(the_recorders_word_that_it_lost_data_is_passed_on),
    TEST(a_file_cut_anywhere_says_so),
    TEST(transmit_requests_are_no_frames),
    {0},
};
