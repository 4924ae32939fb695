/* The screen's thread: it draws, reads keys, and turns them into requests. It never touches the bus. */
#pragma once

/* Takes a `struct controls`, and returns when the master has ended. */
void *drive_screen_run(void *controls);
