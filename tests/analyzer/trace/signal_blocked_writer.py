"""signal_blocked_writer.py COUNT COMMAND...

Runs the command on standard input, and sends it SIGINT that often while it waits for a slow reader. After one signal
the reader wakes, and what the command wrote is printed. After more, the command has to end by itself.
"""

import fcntl
import os
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path


def waiting_bytes(pipe):
    return int.from_bytes(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), sys.byteorder)


def wait_until_asleep(process):
    """With no signal pending; or until it has ended."""
    while process.poll() is None:
        status = Path(f"/proc/{process.pid}/status").read_text()
        if "State:\tS" in status and "ShdPnd:\t0000000000000000" in status:
            return
        time.sleep(0.01)


signal_count = int(sys.argv[1])
source, feed = os.pipe()
drain, sink = os.pipe()
os.write(feed, sys.stdin.buffer.read())
filling = os.write(sink, bytes(fcntl.fcntl(sink, fcntl.F_GETPIPE_SZ)))  # so that its first write makes no progress
command = subprocess.Popen(sys.argv[2:], stdin=source, stdout=sink)
os.close(sink)
while command.poll() is None and waiting_bytes(source) > 0:  # it catches signals before it reads
    time.sleep(0.01)
wait_until_asleep(command)
for _ in range(signal_count):
    command.send_signal(signal.SIGINT)
    wait_until_asleep(command)
if signal_count > 1:
    command.wait()
with os.fdopen(drain, "rb") as output:
    sys.stdout.buffer.write(output.read()[filling:])
sys.exit(command.wait())
