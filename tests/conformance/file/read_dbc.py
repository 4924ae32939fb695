"""Prints what canmatrix reads in a DBC file: each frame that is given as ID#DATA decoded, or else all signals."""
import logging
import sys

logging.disable(logging.WARNING)  # it names each format that it lacks a library for

import canmatrix.formats  # noqa: E402

matrix = canmatrix.formats.loadp_flat(sys.argv[1])
wanted = dict(argument.split("#") for argument in sys.argv[2:])
for frame in matrix.frames:
    identifier = f"{frame.arbitration_id.id:03X}"
    if identifier in wanted:
        values = frame.decode(bytes.fromhex(wanted[identifier]))
        print(frame.name, *(f"{name}={float(value.phys_value):g}{value.signal.unit}"
                            for name, value in values.items() if value.raw_value != 0))
    elif not wanted:
        print(identifier, frame.name, frame.size, "extended" if frame.arbitration_id.extended else "base")
        for signal in frame.signals:
            print(f" {signal.name} {signal.min}..{signal.max} {signal.unit} {signal.values} {signal.comment}")
