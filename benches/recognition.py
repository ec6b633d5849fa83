#!/usr/bin/env python3
"""Measure what a key costs with 500 maps and with 5,000, when users visit many different screens.

The large library is measured twice: with the very traffic of the small one, and with visits to the screens of all its maps.
Build with `cargo build --release` first. Needs Linux and 200 MB of temporary space.
"""
import argparse
import random
import re
import statistics
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import workload

FEW, MANY = 500, 5000
SESSIONS = 100
PART = 1 << 18
WORDS = "ACCOUNT AMOUNT BALANCE BRANCH CARD CITY CODE CREDIT DATE ITEM LIMIT NAME ORDER PHONE PRICE RATE STATE STATUS STOCK TYPE".split()
NEGOTIATION = [(True, b"\xff\xfd\x18"), (False, b"\xff\xfb\x18"), (True, b"\xff\xfa\x18\x01\xff\xf0"),
               (False, b"\xff\xfa\x18\x00IBM-3278-2\xff\xf0"), (True, b"\xff\xfd\x19\xff\xfb\x19\xff\xfd\x00\xff\xfb\x00"),
               (False, b"\xff\xfb\x19\xff\xfd\x19\xff\xfb\x00\xff\xfd\x00")]


@dataclass(frozen=True)
class Field:
    row: int
    column: int
    length: int
    # None for a named field, whose text is the program's.
    constant: str | None = None
    is_input: bool = False

    @property
    def address(self) -> int:
        return (self.row - 1) * 80 + self.column - 1


@dataclass(frozen=True)
class Map:
    fields: list[Field]
    rows: int = 24


def label(row: int, column: int, text: str) -> Field:
    return Field(row, column, len(text), text)


HEADER = [label(1, 1, "Tran:"), Field(1, 7, 4), label(1, 28, "NORTHERN MUTUAL SAVINGS"), label(1, 65, "Date:"), Field(1, 71, 8),
          label(2, 1, "Prog:"), Field(2, 7, 8), Field(2, 21, 40), label(2, 65, "Time:"), Field(2, 71, 8)]
FOOTER = [Field(23, 1, 78), label(24, 1, "ENTER=Process  F3=Exit  F5=Save  F12=Cancel")]


def body(chance: random.Random, rows: range, least: int) -> list[Field]:
    """Labels and input fields in two columns, which line up as they do in most other maps."""
    fields = []
    for row in sorted(chance.sample(rows, chance.randint(least, len(rows)))):
        for column in (2, 42)[:chance.randint(1, 2)]:
            start, length = column + chance.choice((16, 16, 16, 18)), chance.choice((1, 2, 4, 8, 8, 10, 11, 16))
            fields += [label(row, column, " ".join(chance.sample(WORDS, 2))), Field(row, start, length, is_input=True), label(row, start + length + 1, "")]
    return fields


def title(chance: random.Random) -> Field:
    return label(4, 28, " ".join(chance.sample(WORDS, 4)))


def house_style(chance: random.Random, count: int) -> list[Map]:
    return [Map([*HEADER, title(chance), *body(chance, range(6, 22), 3), *FOOTER]) for _ in range(count)]


def one_layout(chance: random.Random, count: int) -> list[Map]:
    fields = body(chance, range(6, 22), 10)
    return [Map([*HEADER, title(chance), *fields, *FOOTER]) for _ in range(count)]


def with_small_maps(chance: random.Random, count: int) -> list[Map]:
    """A tenth are pop-ups with no fixed line, and a tenth are copies of the header."""
    maps = []
    for _ in range(count // 10):
        pop_up = Map([replace(title(chance), row=1), *body(chance, range(2, 5), 2)], rows=4)
        maps += [*house_style(chance, 8), pop_up, Map(HEADER, rows=2)]
    return maps


# Each of these gives the fields that the host sends for one of a library's full-screen maps.
def as_it_is(_: random.Random, shown: Map, __: list[Map]) -> list[Field]:
    return shown.fields


def other_release(chance: random.Random, shown: Map, _: list[Map]) -> list[Field]:
    """The title has changed, and a label has moved."""
    moved = chance.choice([field for field in shown.fields if field.row > 4 and field.constant])
    return [label(4, 28, "NEW " + chance.choice(WORDS)) if field.row == 4 else replace(field, column=field.column + (field == moved))
            for field in shown.fields]


def not_loaded(chance: random.Random, _: Map, __: list[Map]) -> list[Field]:
    return house_style(chance, 1)[0].fields


def data_only(_: random.Random, shown: Map, __: list[Map]) -> list[Field]:
    return [field for field in shown.fields if field.constant is None]


def under_pop_up(chance: random.Random, shown: Map, maps: list[Map]) -> list[Field]:
    pop_up = chance.choice([other for other in maps if other.rows == 4])
    return shown.fields + [replace(field, row=field.row + 10) for field in pop_up.fields]


Library = Callable[[random.Random, int], list[Map]]
Visit = Callable[[random.Random, Map, list[Map]], list[Field]]
WORKLOADS: dict[str, tuple[Library, Visit]] = {
    "A house style": (house_style, as_it_is),
    "A house style, screens of another release": (house_style, other_release),
    "A house style, screens whose maps are not loaded": (house_style, not_loaded),
    "A house style, sent DATAONLY": (house_style, data_only),
    "One layout with many titles": (one_layout, as_it_is),
    "One layout, screens of another release": (one_layout, other_release),
    "With pop-ups and header maps in the library": (with_small_maps, as_it_is),
    "The same, with a pop-up on each screen": (with_small_maps, under_pop_up),
}


def write_source(folder: Path, maps: list[Map]) -> None:
    folder.mkdir()
    for first in range(0, len(maps), 10):
        lines = [f"S{first} DFHMSD MODE=INOUT,TIOAPFX=YES"]
        for number, each in enumerate(maps[first:first + 10], first):
            lines.append(f"M{number} DFHMDI SIZE=({each.rows},80)" + ",LINE=1" * (each.rows != 4))
            for at, field in enumerate(each.fields):
                name = f"F{at}" * (field.constant is None)
                line = f"{name} DFHMDF POS=({field.row},{field.column}),LENGTH={field.length}" + ",ATTRB=UNPROT" * field.is_input
                lines.append(f"{line + ',':71}X\n{'':15}INITIAL='{field.constant}'" if field.constant else line)
        (folder / f"S{first}.bms").write_text("\n".join(lines) + "\n")


def sba(address: int) -> bytes:
    return b"\x11" + address.to_bytes(2, "big")


def exchange(fields: list[Field]) -> tuple[bytes, bytes]:
    """The host's screen, and ENTER with its last input field."""
    screen = b"\xf5\xc3" + b"".join(sba(field.address) + (b"\x1d\x40" if field.is_input else b"\x1d\xf0")
                                    + ("7" * min(field.length, 8) if field.constant is None else field.constant).encode("cp037") for field in fields)
    typed = [field for field in fields if field.is_input][-1]
    key = b"\x7d\x40\x40" + sba(typed.address + 1) + b"\xf1"
    return screen.replace(b"\xff", b"\xff\xff") + b"\xff\xef", key.replace(b"\xff", b"\xff\xff") + b"\xff\xef"


def write_capture(path: Path, maps: list[Map], visit: Visit, keys: int) -> None:
    """Visits the full-screen maps at random, with other data each time."""
    chance = random.Random(23)
    screens = [exchange(visit(chance, shown, maps)) for shown in maps if shown.rows == 24]
    sessions: list[list[tuple[bool, bytes]]] = [[] for _ in range(SESSIONS)]
    for number, (screen, key) in enumerate(chance.choices(screens, k=keys)):
        data = f"{chance.randrange(10_000):04}".encode("cp037")
        sessions[number % SESSIONS] += [(True, screen.replace("7777".encode("cp037"), data)), (False, key)]
    workload.write_waves(path, [workload.conversation(NEGOTIATION + lines) for lines in sessions], 0)


@dataclass
class Run:
    """CPU time is split at the first key, because reading the source varies by more than all the keys cost."""
    seconds_to_start: float
    microseconds_a_key: float
    matches: Counter[bytes]


def measure(command: list[str]) -> Run:
    matches: Counter[bytes] = Counter()
    # The keys that have been reported, and the CPU nanoseconds until then.
    marks: list[tuple[int, int]] = []
    with subprocess.Popen(command, stdout=subprocess.PIPE) as tool:
        assert tool.stdout
        # The last part comes only with the tool's end, when it has also freed the maps.
        while len(part := tool.stdout.read(PART)) == PART:
            matches.update(re.findall(rb'"map_match":"(\w+)"', part))
            marks.append((matches.total(), int(Path(f"/proc/{tool.pid}/schedstat").read_text().split()[0])))
    assert tool.returncode == 0, f"{command} failed"
    (first_keys, start), (last_keys, end) = next(mark for mark in marks if mark[0]), marks[-2]
    return Run(start / 1e9, (end - start) / 1e3 / (last_keys - first_keys), matches)


def times(slower: Sequence[Run], quicker: Sequence[Run]) -> str:
    ratios = sorted(one.microseconds_a_key / other.microseconds_a_key for one, other in zip(slower, quicker))
    return f"{statistics.median(ratios):.2f} ({ratios[0]:.1f} to {ratios[-1]:.1f})"


def compare(name: str, folder: Path, options: argparse.Namespace) -> None:
    library, visit = WORKLOADS[name]
    maps = library(random.Random(3270), MANY)
    for size in (FEW, MANY):
        write_source(folder / str(size), maps[:size])
        write_capture(folder / f"{size}.pcap", maps[:size], visit, options.keys)
    commands = [[options.tool, "analyze", f"{folder}/{visited}.pcap", "--bms", f"{folder}/{loaded}", "--threads=1", "--format", "jsonl"]
                for loaded, visited in ((FEW, FEW), (MANY, FEW), (MANY, MANY))]
    # The commands take turns, so that noise hits all alike.
    few, same_traffic, all_visited = zip(*([measure(command) for command in commands] for _ in range(options.rounds)))
    cost, matches = statistics.median(run.microseconds_a_key for run in few), all_visited[0].matches
    start = statistics.median(run.seconds_to_start for run in all_visited)
    # How the maps were chosen shows that a workload is what its name says.
    chosen = ", ".join(f"{count / matches.total():.0%} {how.decode()}" for how, count in matches.most_common(2))
    print(f"| {name} | {cost:.1f} | {times(same_traffic, few)} | {times(all_visited, few)} | {start:.1f} | {chosen} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keys", type=int, default=50_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", default="", help="run the workloads whose name has this text")
    parser.add_argument("--tool", default=workload.TOOL, help="measure another build")
    options = parser.parse_args()
    print("| Workload | µs a key, 500 maps | Times that with 5,000, same traffic | With all 5,000 visited | Seconds to read 5,000 | Matches |\n|---|--:|--:|--:|--:|---|")
    for name in WORKLOADS:
        if options.only in name:
            with tempfile.TemporaryDirectory() as folder:
                compare(name, Path(folder), options)


if __name__ == "__main__":
    main()
