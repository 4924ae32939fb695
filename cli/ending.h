/* What the user must be told at the end of a command that has commanded a node. */
#pragma once

#include "canopen/dictionary.h"

/* Writes the settings that were not put back to a new DCF, here or else in the folder for temporary files, and says so.
 */
void leave_settings_file(const struct dictionary *as_found);
/* Prints the line that must begin and end the output if the machine may still be running. */
void warn_of_running_machine(uint8_t node, bool is_output_for_people);
