#!/usr/bin/env python3
"""A master-extruder for a corrugator (node 6) and a saw (node 10), written from CiA 420-3 and -4 alone.

    extruder.py INTERFACE [FAULT]...

It produces at 50 % until it is ended. Search this file for `faults` to see what can be planted.
"""

import select
import socket
import struct
import sys
import time

CORRUGATOR, SAW = 6, 10
CYCLE = 0.02
FAULT, ALARM, INCREASE, DECREASE, ENABLE = 0x08, 0x10, 0x20, 0x40, 0x80  # of the corrugator
# An index, and the 16 bits to write or None to read. No device here has 2000h.
SETUP = [(0x1000, None), (0x1008, None), (0x2000, None), (0x6010, None), (0x1017, 200)]

faults = set(sys.argv[2:])
can = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
can.bind((sys.argv[1],))


def send(identifier: int, data: bytes = b"") -> None:
    can.send(struct.pack("=IB3x8s", identifier, len(data), data))


class Node:
    def __init__(self, number: int) -> None:
        self.number = number
        self.boot()

    def boot(self) -> None:
        self.step, self.asked, self.heard, self.status = 0, 0.0, 0.0, 0

    @property
    def runs(self) -> bool:
        return self.step == len(SETUP)

    def ask(self, now: float) -> None:
        index, value = SETUP[self.step]
        self.asked = now
        send(0x600 + self.number, struct.pack("<BHBI", 0x40 if value is None else 0x2B, index, 0, value or 0))

    def take_reply(self, data: bytes, now: float) -> None:
        command, index = struct.unpack_from("<BH", data)
        if self.runs or (command >= 0x40 and index != SETUP[self.step][0]):
            return
        if command == 0x80 and index == 0x1008 and "gives-up" in faults:
            self.asked = float("inf")
        elif command in (0x40, 0x41) or (command < 0x20 and not command & 1):  # a segment is to come
            self.asked = now
            send(0x600 + self.number, bytes([0x60 if command & 0x50 else 0x70]) + bytes(7))
        else:
            self.step += 1
            self.heard = now
            if self.runs:
                send(0x000, bytes([0x01, self.number]))
            else:
                self.ask(now)

    def supervise(self, now: float) -> None:
        if self.runs and now - self.heard > 2 and "no-consumer" not in faults:
            self.boot()
        if not self.runs and now - self.asked > 1:
            self.step = 0
            self.ask(now)


class Extruder:
    def __init__(self) -> None:
        self.nodes = {number: Node(number) for number in (CORRUGATOR, SAW)}
        self.speed, self.keys, self.enabled_at, self.saw_cycles = 5000, 0, 0.0, 0

    def take(self, identifier: int, data: bytes, now: float) -> None:
        node = self.nodes.get(identifier & 0x7F)
        service = identifier & ~0x7F
        if node and service == 0x700 and data == b"\0":
            node.boot()
        elif node and service == 0x700:
            node.heard = now
        elif node and service == 0x580:
            node.take_reply(data, now)
        elif node and service == 0x180:
            node.status = int.from_bytes(data[:2], "little")

    def command_corrugator(self, status: int, now: float) -> bytes:
        pressed, self.keys = status & ~self.keys, status
        step = -100 if "swapped-keys" in faults else 100
        self.speed = max(0, min(10000, self.speed + step * (bool(pressed & INCREASE) - bool(pressed & DECREASE))))
        self.enabled_at = now if status & ENABLE else self.enabled_at
        turns = status & ENABLE or ("restarts" in faults and now - self.enabled_at > 6)
        control = (0x40 if turns else 0) | (0x8000 if status & ALARM and "reserved-bit" in faults else 0)
        return struct.pack("<Hh", control, 10001 if status & FAULT and "overspeed" in faults else self.speed)

    def command_saw(self) -> bytes:
        self.saw_cycles += 1
        is_changed = self.saw_cycles > 100
        control = 0x01 | (0x04 if is_changed and "no-edge" not in faults else 0)
        return struct.pack("<HHI", control, 5000, 50000 if is_changed else 60000)

    def cycle(self, now: float) -> None:
        send(0x080)
        for number, node in self.nodes.items():
            node.supervise(now)
            if node.runs:
                send(0x200 + number, self.command_saw() if number == SAW else self.command_corrugator(node.status, now))


def main() -> None:
    extruder = Extruder()
    due = time.monotonic()
    while True:
        if select.select([can], [], [], max(0.0, due - time.monotonic()))[0]:
            identifier, length, data = struct.unpack("=IB3x8s", can.recv(16))
            extruder.take(identifier, data[:length], time.monotonic())
        elif (now := time.monotonic()) >= due:
            extruder.cycle(now)
            due = max(due + CYCLE, now + CYCLE / 2)


if __name__ == "__main__":
    main()
