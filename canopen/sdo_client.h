/* The SDO client for those who can wait: each call runs a transfer or a step on a bus until it has ended. */
#pragma once

#include "canopen/bus/bus.h"
#include "canopen/sdo_transfer.h"

/* For the node's default channel. */
struct sdo_client sdo_client_make(struct bus *bus, uint8_t node, int64_t timeout);

/* See canopen/sdo_transfer.h. */
struct sdo_outcome sdo_upload(struct sdo_client *client, uint16_t index, uint8_t sub, uint8_t *data, size_t capacity);
struct sdo_outcome sdo_download(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data,
                                size_t size);
struct sdo_outcome sdo_download_segmented(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data,
                                          size_t size);
struct sdo_outcome sdo_block_upload(struct sdo_client *client, uint16_t index, uint8_t sub, uint8_t *data,
                                    size_t capacity, enum sdo_checksum checksum);
struct sdo_outcome sdo_block_download(struct sdo_client *client, uint16_t index, uint8_t sub, const uint8_t *data,
                                      size_t size, enum sdo_checksum checksum);

/* See canopen/sdo_step.h. */
struct sdo_outcome sdo_initiate(struct sdo_client *client, unsigned command, uint16_t index, uint8_t sub,
                                uint32_t data);
struct sdo_outcome sdo_exchange(struct sdo_client *client, unsigned command, const uint8_t *data, size_t size);
struct sdo_outcome sdo_send(struct sdo_client *client, unsigned command, const uint8_t *data, size_t size);
struct sdo_outcome sdo_await(struct sdo_client *client);
