/* The reads that the rules ask for. The guard learns from their replies like from any other. */
#include "master/guard/guard.h"

static void read_entry(struct sdo_client *client, uint16_t index, uint8_t sub)
{
    uint8_t bytes[KNOWN_MAX_SIZE];
    if (index != 0 && sdo_upload(client, index, sub, bytes, sizeof bytes).status == SDO_SILENT) {
        sdo_upload(client, index, sub, bytes, sizeof bytes); /* one frame may get lost */
    }
}

void guard_read_state(struct guard *guard, uint8_t node, struct sdo_client *client)
{
    static const enum role speeds[] = {ROLE_SET_SPEED, ROLE_SET_SPEED_ECHO, ROLE_SPEED};
    const struct known_node *known = guard_node(guard, node);
    read_entry(client, known_control_index(known), 0);
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        const struct profile_entry *row = profile_entry_by_role(known->profile, speeds[i]);
        if (row != NULL) {
            read_entry(client, row->index, row->sub);
        }
    }
    read_entry(client, known->profile != NULL ? known->profile->words[WORD_STATUS].index : 0, 0);
}

static void read_unless_current(const struct known_node *node, struct sdo_client *client, uint16_t index, uint8_t sub)
{
    const struct known_value *value = known_find(node, index, sub);
    if (value == NULL || !value->is_current) {
        read_entry(client, index, sub);
    }
}

void guard_read_rpdo(struct guard *guard, uint8_t node, uint16_t index, struct sdo_client *client)
{
    const struct known_node *known = guard_node(guard, node);
    struct pdo pdo;
    read_unless_current(known, client, index, PDO_SUB_COB_ID);
    read_unless_current(known, client, pdo_mapping_index(index), 0);
    known_pdo(known, index, &pdo);
    for (uint8_t sub = 1; sub <= pdo.count; sub++) {
        read_unless_current(known, client, pdo_mapping_index(index), sub);
    }
    known_pdo(known, index, &pdo);
    for (size_t i = 0; i < pdo.count; i++) {
        if (!mapped_is_dummy(pdo.mapped[i])) {
            read_unless_current(known, client, pdo.mapped[i].index, pdo.mapped[i].sub);
        }
    }
}
