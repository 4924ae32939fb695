/*
 * Whole SDO transfers that do not block. Begin one, feed the client as canopen/sdo_step.h says, and find the result
 * in `client->outcome`. `data` must stay until then.
 */
#pragma once

#include "canopen/sdo_step.h"

/* Expedited or segmented, as the server chooses. `capacity` is at least 4. */
void sdo_begin_upload(struct sdo_client *client, uint16_t index, uint8_t sub, uint8_t *data, size_t capacity);
/* Expedited for one to four bytes, else segmented. */
void sdo_begin_download(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data, size_t size);
void sdo_begin_download_segmented(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data,
                                  size_t size);

enum sdo_checksum {
    SDO_WITHOUT_CRC,
    SDO_WITH_CRC,
    SDO_WITH_WRONG_CRC, /* for a download that the server should refuse */
};

void sdo_begin_block_upload(struct sdo_client *client, uint16_t index, uint8_t sub, uint8_t *data, size_t capacity,
                            enum sdo_checksum checksum);
void sdo_begin_block_download(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data, size_t size,
                              enum sdo_checksum checksum);
