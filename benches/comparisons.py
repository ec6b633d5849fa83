#!/usr/bin/env python3
"""Time `diff` on long sessions and at its limits, and say how much memory it takes.

comparisons.py [WORD...] runs the cases whose names hold one of the words. Build with `cargo build --release` first.
"""
import random
import resource
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from measure import measure
from workload import FILE_HEADER, TOOL, conversation, frame, packet

EOR = b"\xff\xef"
NEGOTIATION = [(True, b"\xff\xfd\x18"), (False, b"\xff\xfa\x18\x00IBM-3278-2\xff\xf0")]
FIELDS = 30
FSET, NO_FSET, SKIP = b"\x1d\xc1", b"\x1d\x40", b"\x1d\xf0"


@dataclass
class Side:
    """Sessions on a form of 30 labelled fields, all with FSET, and with other data on every screen."""
    keys: int = 10_000
    sessions: int = 1
    seed: int = 1
    column: int = 0
    label: str = "Item"
    aid: bytes = b"\x7d"
    clock: int = 0
    third_attribute: bytes = FSET
    stray_every: int = 0

    def place(self, field: int) -> int:
        """Of the attribute of its label."""
        return 160 + 40 * field + self.column

    def source(self) -> str:
        lines = [f"S{self.column}       DFHMSD TYPE=MAP,MODE=INOUT", f"M{self.column}       DFHMDI SIZE=(24,80)"]
        for field in range(FIELDS):
            lines += [f"         DFHMDF POS={self.place(field)},LENGTH=8,INITIAL='{self.label} {field:02}:'",
                      f"F{field:02}      DFHMDF POS={self.place(field) + 10},LENGTH=16,ATTRB=(UNPROT,FSET)",
                      f"         DFHMDF POS={self.place(field) + 27},LENGTH=1"]
        return "\n".join(lines) + "\n"

    def turns(self, noise: random.Random) -> Iterator[tuple[bool, bytes]]:
        attributes = [self.third_attribute if field == 2 else FSET for field in range(FIELDS)]
        heads = [at(self.place(field)) + SKIP + ebcdic(f"{self.label} {field:02}:") + at(self.place(field) + 10) + attributes[field] for field in range(FIELDS)]
        for key in range(self.keys):
            values = [ebcdic(f"{noise.getrandbits(48):012X}") for _ in range(FIELDS)]
            clock = at(70) + SKIP + ebcdic(f"{self.clock:02}:{key // 60 % 60:02}:{key % 60:02}")
            screen = b"\xf5\xc3" + clock + b"".join(heads[field] + values[field] + at(self.place(field) + 27) + SKIP for field in range(FIELDS)) + EOR
            for typed in [b"\xe7"] * (self.stray_every > 0 and key % self.stray_every == 7) + [ebcdic(f"{noise.getrandbits(24):06X}")]:
                sent = b"".join(at(self.place(field) + 11) + (values[field] if field else typed) for field in range(FIELDS) if attributes[field] == FSET)
                yield from [(True, screen), (False, self.aid + b"\x40\x40" + sent + EOR)]
        yield True, b"\xf5\xc3" + EOR

    def write(self, path: Path) -> None:
        noise = random.Random(self.seed)
        with path.open("wb") as output:
            output.write(FILE_HEADER)
            for number in range(self.sessions):
                segments = conversation([*NEGOTIATION, *self.turns(noise)])
                output.writelines(packet(frame(b"\x0a\x00\x00\x01", 1024 + number, segment)) for segment in segments)


def ebcdic(text: str) -> bytes:
    return text.encode("cp037")


def at(address: int) -> bytes:
    return bytes([0x11, 0x40 | address >> 6, 0x40 | address & 0x3F])


# The old side, how the new one is made from it, and the right exit status.
CASES: dict[str, tuple[Side, Callable[[Side], Side], int]] = {
    "the same but for the clock": (Side(), lambda old: replace(old, clock=9), 0),
    "a lost FSET and 100 stray keys": (Side(), lambda old: replace(old, third_attribute=NO_FSET, stray_every=100), 1),
    "other data in every field": (Side(), lambda old: replace(old, seed=2), 1),
    "nothing in common": (Side(), lambda old: replace(old, seed=2, column=3, label="Part", aid=b"\xf8"), 1),
    "1,000 sessions of 10 keys": (Side(keys=10, sessions=1000), lambda old: replace(old, clock=9), 0),
    "100,000 keys, other data": (Side(keys=100_000), lambda old: replace(old, seed=2), 1),
    "past the limit of keys": (Side(keys=150_000), lambda old: replace(old, keys=1), 2),
    "past the limit of sessions": (Side(keys=1, sessions=5000), lambda old: replace(old, sessions=1), 2),
}


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    print("| Case | Source | CPU seconds | MB |\n|---|---|--:|--:|")
    for name, (old, change, status) in CASES.items():
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        with tempfile.TemporaryDirectory() as folder:
            files, sources = [], []
            for version, side in [("old", old), ("new", change(old))]:
                side.write(Path(folder, version))
                Path(folder, f"{version}.bms").write_text(side.source())
                files += [f"{folder}/{version}"]
                sources += [f"--{version}-bms", f"{folder}/{version}.bms"]
            for options in ([], sources):
                runs = []
                for _ in range(3):
                    start = cpu_seconds()
                    cost = measure([TOOL, "diff", *files, *options])
                    assert cost.status == status, f"{name}: exit status {cost.status}"
                    runs.append((cpu_seconds() - start, cost.megabytes))
                seconds, megabytes = sorted(runs)[1]
                print(f"| {name} | {'yes' if options else 'no'} | {seconds:.2f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
