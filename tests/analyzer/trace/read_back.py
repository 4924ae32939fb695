"""Prints the frames of a recording as python-can reads them: Unix time, channel and frame, as in a candump log."""

import sys

import can


def frame_text(message):
    if message.is_error_frame:
        return "error"
    can_id = f"{message.arbitration_id:08X}" if message.is_extended_id else f"{message.arbitration_id:03X}"
    data = f"R{message.dlc}" if message.is_remote_frame else message.data.hex().upper()
    return f"{can_id}#{'#0' if message.is_fd else ''}{data}"


def main(path):
    options = {"relative_timestamp": False} if path.endswith(".asc") else {}
    for message in can.LogReader(path, **options):
        print(f"{message.timestamp:.6f} {message.channel} {frame_text(message)}")


if __name__ == "__main__":
    main(sys.argv[1])
