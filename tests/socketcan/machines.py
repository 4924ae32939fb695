#!/usr/bin/env python3
"""A saw (CiA 420-4) or a corrugator (CiA 420-3, version 3.1) on a raw CAN socket.

It is written from those standards and shares nothing with the simulator, so that the two cannot share a misreading.
It has only as much of CiA 301 as running a machine needs. It prints what it was made to do, once for each kind.

    machines.py INTERFACE NODE saw|corrugator [FAULT...]
"""
import socket
import struct
import sys
import time

FRAME = struct.Struct("<IB3x8s")
OPERATIONAL, STOPPED, PRE_OPERATIONAL = 5, 4, 0x7F
U8, U16, U32, I16, I32 = "<B", "<H", "<I", "<h", "<i"
told: set[str] = set()


def tell(what):
    if what not in told:
        told.add(what)
        print(what, flush=True)


class Saw:
    """The product passes at 12 m/min. 6001h is reset when a cut ends, and carries on with what has passed since."""

    objects = {0x6000: (U32, 0), 0x6001: (I32, 0), 0x6002: (U32, 0), 0x6003: (U32, 8000), 0x6004: (U32, 1500),
               0x6005: (U16, 0), 0x6006: (U32, 0), 0x6007: (I32, 12000), 0x6008: (U32, 40000), 0x6010: (U32, 1),
               0x6020: (U16, 0), 0x6030: (U16, 0)}
    writable = {0x6002, 0x6003, 0x6005, 0x6006, 0x6020}
    tpdos = [[0x6030, 0x6000], [0x6001, 0x6007]]
    rpdo = [0x6020, 0x6005, 0x6002]
    ON, CHANGE, MANUAL, STOP = 0x01, 0x04, 0x08, 0x20
    MM_PER_SECOND = 200

    def __init__(self, faults):
        self.faults = faults
        self.control = 0
        self.travel = 2**32 / 8 - 1500  # in mm, so that 6000h overruns after a few seconds
        self.piece = self.shown_from = 0.0
        self.length = self.loaded = 0
        self.cut_left = 0.0

    def step(self, values, seconds):
        control, before = values[0x6020], self.control
        self.control = control
        moved = self.MM_PER_SECOND * seconds
        self.travel += moved
        counts = control & self.ON or "cuts-while-off" in self.faults
        self.piece = self.piece + moved if counts else 0.0
        if (control ^ before) & self.CHANGE and (control & self.CHANGE or "rising-edge-only" not in self.faults):
            self.loaded = values[0x6002]
            if self.loaded < values[0x6004]:
                tell("a length below the minimum")
        is_stopped = control & self.STOP and "ignores-stop" not in self.faults
        is_due = 0 < self.length <= self.piece * 10 and "never-cuts" not in self.faults
        is_asked = control & ~before & self.MANUAL and "ignores-manual-cut" not in self.faults
        self.cut_left = min(self.cut_left, 0.1) if is_stopped else self.cut_left
        self.cut_left -= seconds
        if not self.length:
            self.length = self.loaded
        if counts and not is_stopped and self.cut_left <= 0 and (is_due or is_asked):
            self.shown_from = self.piece
            self.piece = 0.0 if is_asked else (self.piece - self.length / 10) % moved
            self.length, self.cut_left = self.loaded, 0.7
            tell("cut")
        is_cutting = self.cut_left > 0
        values[0x6000] = int(self.travel * values[0x6003] / 1000) % 2**32
        values[0x6001] = int((self.piece + self.shown_from * is_cutting) * 10) if counts else 0
        values[0x6030] = 0x1001 | is_cutting << 1
        if control & ~(self.ON | self.CHANGE | self.MANUAL | self.STOP):
            tell("another command")
        return bool(control & self.ON)


class Corrugator:
    """Its set values count in twice its real maximum. It ramps by 20 % a second, and runs until it has ramped down."""

    objects = {0x6000: (I16, 0), 0x6001: (U32, 20000), 0x6002: (I16, 0), 0x6003: (U32, 40000), 0x6004: (I16, 0),
               0x6005: (U16, 0), 0x6006: (I16, 0), 0x6007: (U32, 1000), 0x6008: (I32, 0), 0x6010: (U32, 1),
               0x6020: (U16, 0), 0x6030: (U16, 0)}
    writable = {0x6002, 0x6003, 0x6005, 0x6007, 0x6020}
    tpdos = [[0x6030, 0x6000, 0x6006], [0x6004, 0x6008]]
    rpdo = [0x6020, 0x6002]

    def __init__(self, faults):
        self.faults = faults
        self.is_started = self.has_stopped = False
        self.speed = 0.0

    def step(self, values, seconds):
        control = values[0x6020]
        stop, start = (control & 2, control & 1) if "start-is-bit-0" in self.faults else (control & 1, control & 2)
        if start and (not stop or "starts-against-stop" in self.faults):
            self.is_started = True
        elif stop and self.is_started:
            self.is_started, self.has_stopped = False, True
        target = values[0x6002] * values[0x6003] / values[0x6001] * self.is_started
        target *= 0.5 if "half-speed" in self.faults else 1
        self.speed += max(-2000 * seconds, min(2000 * seconds, target - self.speed))
        is_running = self.is_started or self.speed != 0
        values[0x6000], values[0x6004] = round(self.speed), values[0x6002]
        values[0x6008] = round(self.speed * values[0x6001] / 1000)
        values[0x6030] = 0x82 | is_running
        for happens, what in [(self.speed > 0, "forwards"), (self.speed < 0, "backwards"),
                              (abs(self.speed) > 1000, "above 10 %"), (control & ~3, "another command"),
                              (self.speed and not self.has_stopped, "a speed before the first stop")]:
            if happens:
                tell(what)
        return is_running


class Node:
    def __init__(self, interface, node, kind, faults):
        self.socket = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
        self.socket.bind((interface,))
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", 0, 30000))
        self.node, self.kind, self.faults = node, kind, faults
        self.is_running = False
        self.reset()

    def send(self, identifier, data):
        self.socket.send(FRAME.pack(identifier, len(data), data))

    def reset(self):
        self.machine = self.kind(self.faults)
        self.values = {index: value for index, (_, value) in self.kind.objects.items()}
        self.parameters = {(0x1000, 0): [U32, 420], (0x1001, 0): [U8, 0], (0x1005, 0): [U32, 0x80],
                           (0x1016, 0): [U8, 1], (0x1016, 1): [U32, 0], (0x1017, 0): [U16, 0],
                           (0x1018, 0): [U8, 1], (0x1018, 1): [U32, 0x1234]}
        for index, base, mapped in [(0x1400, 0x200, self.kind.rpdo), (0x1800, 0x180, self.kind.tpdos[0]),
                                    (0x1801, 0x280, self.kind.tpdos[1])]:
            self.parameters |= {(index, 0): [U8, 2], (index, 1): [U32, 0x40000000 + base + self.node],
                                (index, 2): [U8, 1], (index + 0x200, 0): [U8, len(mapped)]}
            for sub, entry in enumerate(mapped, 1):
                self.parameters[index + 0x200, sub] = [U32, entry << 16 | 8 * struct.calcsize(self.layout([entry]))]
        self.received = None
        self.state = PRE_OPERATIONAL
        self.beat_at = self.stepped_at = time.monotonic()
        self.master_is_heard = False
        self.send(0x700 + self.node, b"\0")

    def layout(self, mapped):
        return "<" + "".join(self.kind.objects[index][0][1] for index in mapped)

    def serve(self, request):
        command, index, sub = struct.unpack_from("<BHB", request)
        is_value = index in self.values and sub == 0
        form, value = ((self.kind.objects[index][0], self.values[index]) if is_value
                       else self.parameters.get((index, sub), (None, None)))
        abort = 0x05040001
        if form is None:
            abort = 0x06090011 if index in self.values or (index, 0) in self.parameters else 0x06020000
        elif command == 0x40:
            return bytes([0x43 | 4 - struct.calcsize(form) << 2]) + request[1:4] + struct.pack(form, value)
        elif command & 0xE2 == 0x22 and (index in self.kind.writable or (index, sub) in [(0x1016, 1), (0x1017, 0)]):
            if is_value:
                self.values[index], = struct.unpack_from(form, request, 4)
            else:
                self.parameters[index, sub][1], = struct.unpack_from(form, request, 4)
            return b"\x60" + request[1:4]
        elif command & 0xE0 == 0x20:
            abort = 0x06010002
        return b"\x80" + request[1:4] + struct.pack(U32, abort)

    def take(self, identifier, data):
        if identifier == 0 and len(data) == 2 and data[1] in (0, self.node):
            if self.is_running:
                tell("an NMT command while it runs")
            self.state = {1: OPERATIONAL, 2: STOPPED, 0x80: PRE_OPERATIONAL}.get(data[0], self.state)
            if data[0] in (0x81, 0x82):
                self.reset()
        elif identifier == 0x700 + (self.parameters[0x1016, 1][1] >> 16):
            self.master_is_heard = True
        elif identifier == 0x600 + self.node and len(data) == 8 and data[0] != 0x80 and self.state != STOPPED:
            self.send(0x580 + self.node, self.serve(data).ljust(8, b"\0"))
        elif identifier == 0x200 + self.node and self.state == OPERATIONAL:
            self.received = struct.unpack_from(self.layout(self.kind.rpdo), data)
        elif identifier == 0x80 and self.state == OPERATIONAL:
            for base, mapped in zip((0x180, 0x280), self.kind.tpdos):
                self.send(base + self.node, struct.pack(self.layout(mapped), *(self.values[i] for i in mapped)))
            self.values.update(zip(self.kind.rpdo, self.received or ()))
            self.received = None

    def advance(self):
        now = time.monotonic()
        self.is_running = self.machine.step(self.values, now - self.stepped_at)
        self.stepped_at = now
        if self.is_running and not self.master_is_heard:
            tell("it runs without watching a heartbeat")
        if 0 < self.parameters[0x1017, 0][1] <= (now - self.beat_at) * 1000:
            self.beat_at = now
            self.send(0x700 + self.node, bytes([self.state]))

    def run(self):
        tell("ready")
        while True:
            try:
                identifier, length, data = FRAME.unpack(self.socket.recv(FRAME.size))
            except BlockingIOError:
                self.advance()
                continue
            self.advance()
            self.take(identifier, data[:length])


if __name__ == "__main__":
    Node(sys.argv[1], int(sys.argv[2]), {"saw": Saw, "corrugator": Corrugator}[sys.argv[3]], sys.argv[4:]).run()
