/* Causes of damage that several formats share. Private to analyzer/trace/. */
#pragma once

#define BAD_LENGTH "the length is missing or out of range"
#define SHORT_DATA "the number of data bytes does not match the length"
#define TEXT_AFTER_DATA "unexpected text follows the data"
#define CAN_XL_FRAME "CAN XL frames are not supported"
#define BAD_IDENTIFIER "the identifier is not a number or is out of range"
#define NO_HEADING "this row has no heading above it that names the columns for time, identifier and data"
