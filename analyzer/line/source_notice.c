#include "analyzer/line/source_notice.h"

void line_take_notice(struct line *line, enum source_result notice)
{
    if (notice == SOURCE_DAMAGED) {
        line_lose(line, LOSS_DAMAGED_RECORD);
    } else if (notice == SOURCE_DROPPED) {
        line_lose(line, LOSS_DROPPED_FRAMES);
    } else if (notice == SOURCE_LINK_DOWN || notice == SOURCE_LINK_UP) {
        line_set_link(line, notice == SOURCE_LINK_UP);
    }
}
