#!/usr/bin/env python3
"""Try each limit of docs/limits.md with a hostile input, under `ulimit -v` and `timeout`.

limits.py [WORD...] runs the cases whose names hold one of the words. Build with `cargo build --release` first.
"""
import gzip
import re
import struct
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from measure import measure
from workload import ACK, FILE_HEADER, PUSH, SYN, TOOL, Segment, conversation, frame, packet

KILOBYTES, SECONDS = 1_500_000, 20
EOR = b"\xff\xef"
NEGOTIATION = [(True, b"\xff\xfd\x18"), (False, b"\xff\xfa\x18\x00IBM-3278-2\xff\xf0")]
STATS = ["stats", "--format", "jsonl"]
DECODE = ["decode", "--format", "jsonl", "--file"]
DUMP_BYTES = 15_000_000


def capture(connections: Iterable[list[Segment]]) -> bytes:
    numbered = enumerate(connections, 0x0A000001)
    return FILE_HEADER + b"".join(packet(frame(struct.pack("!I", number), 50_000, segment)) for number, segments in numbered for segment in segments)


def session(*lines: tuple[bool, bytes]) -> list[Segment]:
    return conversation([*NEGOTIATION, *lines], closed=False)


def largest_screen(fields: bytes) -> list[tuple[bool, bytes]]:
    """A 255x255 screen that holds these orders."""
    return [(False, bytes.fromhex("88 000a 8181 0100 00ffff 00ffff") + EOR), (True, b"\x7e\xc3" + fields + EOR)]


def repainted(fields: bytes, from_host: bool, record: bytes) -> bytes:
    """A megabyte of one small record, on the largest screen."""
    return capture([session(*largest_screen(fields), (from_host, (record + EOR) * (10**6 // (len(record) + 2))))])


def fragments() -> bytes:
    header = bytes(12) + b"\x08\x00\x45\x00\x00\x1c"
    return FILE_HEADER + b"".join(packet(header + struct.pack("!HHBBHII", number % 65536, 0x2000 | 8000, 64, 6, 0, number, 1) + bytes(8)) for number in range(200_000))


def behind_a_hole(count: int, size: int) -> list[Segment]:
    return session() + [(True, 1000 + size * number, 17, PUSH, b"\xf1\xc3" + b"@" * (size - 4) + EOR) for number in range(count)]


def source(fields: str) -> bytes:
    return f"S DFHMSD MODE=IN\nM DFHMDI LINE=1\n{fields}".encode()


def filled(lines: bytes) -> bytes:
    return lines * (DUMP_BYTES // len(lines))


def socat_log() -> bytes:
    entry = b"> 2025/06/15 14:02:00.000001  length=3 from=%d to=%d\n 6d ff ef\n"
    return b"".join(entry % (at, at + 2) for at in range(0, 3 * DUMP_BYTES // 70, 3))


MANY_FIELDS = b"\x1d\x60\xc1\x1d\x40\xc1" * 16_000

CASES: dict[str, tuple[list[str], Callable[[], bytes]]] = {
    "record of 50 MB": (STATS, lambda: capture([session((True, b"@" * 50_000_000))])),
    "400 unfinished records of 1 MB": (STATS, lambda: capture([session((True, b"\xf1" * 1_000_000))] * 400)),
    "50 MB behind a hole": (STATS, lambda: capture([behind_a_hole(40_000, 1250)])),
    "300 holes with 1.5 MB behind each": (STATS, lambda: capture([behind_a_hole(1200, 1250)] * 300)),
    "200,000 unfinished IP datagrams": (STATS, fragments),
    "100,000 open sessions": (STATS, lambda: capture([session((True, b"\xf5\xc3" + EOR))] * 100_000)),
    "1,000,000 handshakes": (STATS, lambda: capture([[(False, 0, 0, SYN, b"")]] * 1_000_000)),
    "300,000 undecided connections": (STATS, lambda: capture([[(False, 0, 0, ACK, b"\xc1" * 200)]] * 300_000)),
    "20,000 screens of 255x255": (STATS, lambda: capture([session(*largest_screen(b"\x29\x01\x42\xf2\x28\x42\xf2\xc1"))] * 20_000)),
    "repaint by RA": (STATS, lambda: repainted(b"", True, b"\xf1\xc3\x3c\x00\x00\xc1")),
    "repaint by Erase/Write": (STATS, lambda: repainted(b"", True, b"\x7e\xc3")),
    "repaint by EAU of 32,000 fields": (STATS, lambda: repainted(MANY_FIELDS, True, b"\x6f")),
    "repaint by PT over 32,000 fields": (STATS, lambda: repainted(b"\x1d\x60\xc1" * 32_000, True, b"\xf1\xc3" + b"\x05" * 50)),
    "repaint by text that may stray, among 32,000 hidden fields": (STATS, lambda: repainted(b"\x1d\x4c\xc1" * 32_000 + b"\x11\xfe\x80\x1d\x40", True, b"\xf1\xc3\x11\xfd\x00\x1d\x40\x05\xc1")),
    "repaint by CLEAR": (STATS, lambda: repainted(b"", False, b"\x6d")),
    "repaint by input to one huge field": (STATS, lambda: repainted(b"\x1d\x40", False, b"\x7d\x00\x00\x11\x00\x01\xc1")),
    "repaint by input with no SBA": (STATS, lambda: repainted(b"", False, b"\x7d\x00\x01\xc1")),
    "repaint by input with no SBA to 32,000 fields": (STATS, lambda: repainted(MANY_FIELDS, False, b"\x7d\x00\x01\xc1")),
    "repaint by RA, as a table": (["analyze"], lambda: repainted(b"", True, b"\x7e\xc3\x3c\x00\x00\xc1")),
    "block of 2 GB": (STATS, lambda: FILE_HEADER + struct.pack("<IIII", 0, 0, 2**31, 2**31)),
    "gzip that expands to 10 GB": (STATS, lambda: gzip.compress(FILE_HEADER) + gzip.compress(packet(bytes(10**6))) * 10_000),
    "zstd window of 2 TB": (STATS, lambda: bytes.fromhex("28b52ffd 00 f8 010000")),
    "trace line of 50 MB": (STATS, lambda: b"Trace started\n< 0x0 " + b"40" * 25_000_000),
    "dump of 20 MB": (["decode", "--file"], lambda: b"40 " * 7_000_000),
    "dump of 15 MB in short lines": (DECODE, lambda: filled(b"40\n")),
    "dump of 15 MB in short records": (DECODE, lambda: filled(b"< F1C2\n> 6D\n")),
    "dump of 15 MB in short titles": (DECODE, lambda: b"6D\n" + filled(b"x\n")),
    "dump of 15 MB in short rows with offsets": (DECODE, lambda: b"".join(b"%06x: 40\n" % at for at in range(DUMP_BYTES // 11))),
    "dump of 15 MB in short quoted lines": (DECODE, lambda: filled(b"> 4040\r\n")),
    "dump of 15 MB in short columns of tshark": (DECODE, lambda: filled(b"23\tf1c2ffef\n50000\t6dffef\n")),
    "dump of 15 MB in short transfers of socat": (DECODE, socat_log),
    "dump of 15 MB in short RUs of VTAM": (DECODE, lambda: filled(b"BUFF A/B INBOUND\nRH=038000 6D\n")),
    "dump of 15 MB in one line": (DECODE, lambda: filled(b"40 ")),
    "dump that repeats to 2 GB": (["decode", "--file"], lambda: b"00000000: 7d40 4040\n*\n7ffffff0: 40\n"),
    "repaint by switching partitions": (STATS, lambda: repainted(b"", True, b"\xf3" + b"".join(b"\x00\x04\x0e" + bytes([number]) for number in range(20)))),
    "1 MB of SSCP-LU line ends": (STATS, lambda: capture([conversation([(True, b"\xff\xfa\x28\x02\x04IBM-3278-2\xff\xf0"), (True, b"\x07\0\0\0\0" + b"\x15" * 10**6 + EOR)], closed=False)])),
    "SETC that doubles itself": (["maps"], lambda: source("&A SETC 'X'\n" + "&A SETC '&A&A'\n" * 500_000)),
    "UNSTACK that doubles itself": (["maps"], lambda: b"I MSG SOR=F\n STACK ON\n SPACE\n" + b" UNSTACK\n" * 100),
    "MFS source of 10^8 fields": (["maps"], lambda: b"I MSG SOR=F\n DO 99\n MFLD A\n" * 500_000),
    "OCCURS of 10^9": (["maps"], lambda: source("A DFHMDF LENGTH=1,OCCURS=1000000000\n")),
    "map of 1 MB": (["maps"], lambda: source("A DFHMDF LENGTH=256,OCCURS=4096\n")),
    "source of 10^9 fields": (["maps"], lambda: source("M DFHMDI\n DFHMDF LENGTH=1,OCCURS=4096\n" * 250_000)),
}


def outcome(printed: str) -> str:
    codes = re.search(r'"finding_codes":\{(.*?)\}', printed)
    error = re.search(r"error: \S+ (.*)", printed)
    return (error[1] if error else codes[1].replace('"', "") if codes else "")[:70] or "read"


def main() -> None:
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        given, printed = Path(folder, "input"), Path(folder, "output")
        for name, (arguments, make) in CASES.items():
            if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
                continue
            given.write_bytes(make())
            cost = measure(["sh", "-c", f'ulimit -v {KILOBYTES} && exec timeout {SECONDS} "$@"', "sh", TOOL, *arguments, str(given)], printed)
            failed += cost.status not in (0, 2)
            result = outcome(printed.read_bytes()[-4000:].decode(errors="replace")) if cost.status in (0, 2) else f"FAILED with status {cost.status}"
            print(f"{name:46}{cost.seconds:6.2f} s{cost.megabytes:6.0f} MB  {result}", flush=True)
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
