/* A node's NMT state: commands, heartbeats, boot-ups and emergencies. */
#pragma once

#include "analyzer/line/node.h"

/* False if it is no news: some masters repeat their start command all day. */
bool node_take_command(struct line_node *node, uint8_t command);
void node_take_state(struct line_node *node, uint8_t state);
void node_take_boot_up(struct line_node *node);
void node_take_emcy(struct line_node *node, uint16_t code);

bool nmt_command_is_reset(uint8_t command);
/* The state that a node has once it has obeyed; NMT_BOOT_UP for a reset. */
uint8_t nmt_command_target(uint8_t command);
void reset_commands_add(struct reset_commands *resets, int64_t now);

/* Whether a reset command would explain a boot-up now. */
bool node_was_reset(const struct line_node *node);
/* Whether a boot-up now would be a reboot: the node was already there, and nothing told it to reset. */
bool node_would_reboot(const struct line_node *node);
/* Whether it was still sending long after a reset command at `time`. What came soon after may have been queued. */
bool node_outlived_reset(const struct line_node *node, int64_t time);
/* Whether it has been silent for too long since a reset command. */
bool node_boot_up_is_overdue(const struct line_node *node);
