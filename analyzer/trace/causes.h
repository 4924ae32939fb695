/* Causes of damage that several formats share. Private to analyzer/trace/. */
#pragma once

#define BAD_LENGTH "the length is missing or out of range"
#define SHORT_DATA "the data is not as many bytes as the length says"
#define TEXT_AFTER_DATA "unexpected text follows the data"
#define CAN_XL_FRAME "CAN XL frames are not read"
#define BAD_IDENTIFIER "the identifier is not a number in range"
#define NO_HEADING "no heading with columns for time, identifier and data is above this row"
