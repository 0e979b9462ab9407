#!/usr/bin/env python3
"""Writes canon.mid: the opening of Johann Pachelbel's Canon in D, on three manuals and pedal, with an added close."""

import struct
from pathlib import Path

TICKS_PER_BEAT = 96
BEATS_PER_MINUTE = 54
ROUND_TICKS = 8 * TICKS_PER_BEAT

# "/N" makes the notes after it 1/N of a bar long, a dot lengthens one note by half, and "r" is a rest.
GROUND = "/4 D3 A2 B2 F#2 G2 D2 G2 A2"
MELODY = [
    "/4 F#5 E5 D5 C#5 B4 A4 B4 C#5",
    "/4 D5 C#5 B4 A4 G4 F#4 G4 E4",
    "/8 D4 F#4 A4 G4 F#4 D4 F#4 E4 D4 B3 D4 A4 G4 B4 A4 G4",
    "/8 F#4 D4 E4 C#5 D5 F#5 A5 A4 B4 G4 A4 F#4 D4 D5 D5. /16 C#5",
    "/16 D5 C#5 D5 D4 C#4 A4 E4 F#4 D4 D5 C#5 B4 C#5 F#5 A5 B5 G5 F#5 E5 G5 F#5 E5 D5 C#5 B4 A4 G4 F#4 E4 G4 F#4 E4",
    "/16 D4 E4 F#4 G4 A4 E4 A4 G4 F#4 B4 A4 G4 A4 G4 F#4 E4 D4 B3 B4 C#5 D5 C#5 B4 A4 G4 F#4 E4 B4 A4 B4 A4 G4",
    "/8 F#4 F#5 /4 E5 /8 r D5 /4 F#5 B5 A5 B5 C#6",
    "/8 D6 D5 /4 C#5 /8 r B4 /4 D5 D5. /8 D5 D5 G5 E5 A5",
    "/16 A5 /32 F#5 G5 /16 A5 /32 F#5 G5 A5 A4 B4 C#5 D5 E5 F#5 G5"
    " /16 F#5 /32 D5 E5 /16 F#5 /32 F#4 G4 A4 B4 A4 G4 A4 F#4 G4 A4"
    " /16 G4 /32 B4 A4 /16 G4 /32 F#4 E4 F#4 E4 D4 E4 F#4 G4 A4 B4"
    " /16 G4 /32 B4 A4 /16 B4 /32 C#5 D5 A4 B4 C#5 D5 E5 F#5 G5 A5",
]
# Each part's name, the round in which it enters, and its notes.
PARTS = [
    ("Great", 1, [*MELODY, "/1 F#5"]),
    ("Positive", 2, [*MELODY[:-1], "/1 A4"]),
    ("Swell", 3, [*MELODY[:-2], "/1 D5"]),
    ("Pedal", 0, [GROUND] * (len(MELODY) + 1) + ["/1 D2"]),
]


def key_number(name: str) -> int:
    return 12 * (int(name[-1]) + 1) + "C D EF G A B".index(name[0]) + name.count("#")


def variable_length(number: int) -> bytes:
    return bytes([0x80 | number >> shift & 0x7F for shift in (21, 14, 7) if number >> shift] + [number & 0x7F])


def track(events: list[tuple[int, bytes]]) -> bytes:
    body, now = b"", 0
    for tick, message in [*events, (events[-1][0], b"\xff\x2f\0")]:
        body, now = body + variable_length(tick - now) + message, tick
    return b"MTrk" + struct.pack(">I", len(body)) + body


def name_event(name: str) -> tuple[int, bytes]:
    return 0, b"\xff\x03" + variable_length(len(name)) + name.encode()


def part(channel: int, name: str, entry: int, rounds: list[str]) -> bytes:
    events, tick, length = [name_event(name)], entry * ROUND_TICKS, 0
    for notes in rounds:
        assert tick % ROUND_TICKS == 0, f"the round before '{notes}' has the wrong length"
        for word in notes.split():
            if word.startswith("/"):
                length = 4 * TICKS_PER_BEAT // int(word[1:])
                continue
            end = tick + (length * 3 // 2 if word.endswith(".") else length)
            if word != "r":
                key = key_number(word.rstrip("."))
                events += [(tick, bytes([0x90 | channel, key, 80])), (end - 1, bytes([0x80 | channel, key, 0]))]
            tick = end
    return track(events)


def main() -> None:
    tempo = b"\xff\x51\x03" + (60_000_000 // BEATS_PER_MINUTE).to_bytes(3, "big")
    tracks = [track([name_event("Canon in D"), (0, tempo)])]
    tracks += [part(channel, *fields) for channel, fields in enumerate(PARTS)]
    header = b"MThd" + struct.pack(">IHHH", 6, 1, len(tracks), TICKS_PER_BEAT)
    Path(__file__).with_suffix(".mid").write_bytes(header + b"".join(tracks))


if __name__ == "__main__":
    main()
