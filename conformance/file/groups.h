/* The groups of file checks, which file_suite.c runs. Private to conformance/file/. */
#pragma once

#include "conformance/file/checker.h"

void check_structure(struct checker *checker);
void check_communication(struct checker *checker);
void check_cob_ids(struct checker *checker);
void check_mappings(struct checker *checker);
/* False if 1000h shows that the file is of another profile. */
bool check_device_type(struct checker *checker);
void check_profile(struct checker *checker);
void check_profile_values(struct checker *checker, const struct entry *entry, const struct profile_entry *row);
void check_profile_words(struct checker *checker);
void fill_object_table(struct checker *checker);
