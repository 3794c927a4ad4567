"""Reads an object of node 5 through python-can, and then takes a burst of frames. It prints what it got."""

import sys

import can

BURST = 300


def open_bus(interface, place):
    if interface == "slcan":
        return can.Bus(interface="slcan", channel=place, bitrate=250_000, sleep_after_open=0)
    return can.Bus(interface="socketcand", host="127.0.0.1", port=int(place), channel="can0")


def receive(bus):
    message = None
    while message is None:
        message = bus.recv(timeout=1)
    return message


def main():
    bus = open_bus(*sys.argv[1:])
    bus.send(can.Message(arbitration_id=0x605, data=[0x40, 0x18, 0x10, 2, 0, 0, 0, 0], is_extended_id=False))
    print(receive(bus).data.hex())
    bus.send(can.Message(arbitration_id=0x1806E5F4, data=[1, 2], is_extended_id=True))
    print(sum(int.from_bytes(receive(bus).data, "little") for _ in range(BURST)))
    bus.shutdown()


main()
