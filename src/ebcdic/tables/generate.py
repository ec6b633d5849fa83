#!/usr/bin/env python3
"""Regenerate the code page tables beside this file from ICU's `uconv`.

single.txt has one line a code page: its name, a blank, and the characters for X'40' to X'FE'.
double-N.txt has one line for each first byte: the byte in hex, a blank, and the characters for
second bytes X'41' to X'FE'. A code that stands for two characters has a line of its own, which
starts with both bytes. U+FFFD marks an unassigned code.
"""
import subprocess
from pathlib import Path

SINGLE = [37, 273, 275, 277, 278, 280, 284, 285, 290, 297, 420, 424, 500, 803, 838, 870, 871, 875,
          880, 918, 1025, 1026, 1047, 1097, 1112, 1122, 1123, 1130, 1132, 1137, *range(1140, 1150),
          *range(1153, 1159), 1160, 1164, 930, 933, 935, 937, 939, 1364, 1371, 1388, 1390, 1399]
# 939 shares its double-byte half with 930, and 1399 with 1390.
DOUBLE = [930, 933, 935, 937, 1364, 1371, 1388, 1390]
# ICU's standard build lacks these, so GNU iconv supplies them.
NOT_IN_ICU = [275, 880]
# Pages that neither has, as another page and the codes that differ from it.
VARIANTS = {
    "924": (1047, {0x4A: "Ý", 0x6A: "Š", 0x9D: "ž", 0x9F: "€", 0xB0: "¢", 0xB7: "Œ", 0xB8: "œ",
                   0xB9: "Ÿ", 0xBA: "¬", 0xBB: "š", 0xBE: "Ž"}),
    "bracket": (37, {0xAD: "[", 0xBD: "]", 0xBA: "Ý", 0xBB: "¨"}),
}
UNASSIGNED = "\ufffd"
LINE_FEED = b"\x25"


def convert(page: int, codes: list[bytes]) -> list[str]:
    """The text of each code."""
    command = (["iconv", "-c", "-f", f"IBM{page}"] if page in NOT_IN_ICU
               else ["uconv", "--callback", "substitute", "-f", f"ibm-{page}"])
    output = subprocess.run([*command, "-t", "utf-8"], input=LINE_FEED.join(codes), capture_output=True).stdout
    texts = output.decode().split("\n")
    assert len(texts) == len(codes), page
    return [text if text >= " " else UNASSIGNED for text in texts]


def single_line(name: str, page: int, changes: dict[int, str]) -> str:
    codes = range(0x40, 0xFF)
    texts = convert(page, [bytes([code]) for code in codes])
    return f"{name} " + "".join(changes.get(code, text) for code, text in zip(codes, texts))


def double_lines(page: int) -> list[str]:
    lines = []
    for first in range(0x41, 0xFF):
        row = convert(page, [bytes([0x0E, first, second, 0x0F]) for second in range(0x41, 0xFF)])
        if set(row) != {UNASSIGNED}:
            lines.append(f"{first:02X} " + "".join(text[0] for text in row).rstrip(UNASSIGNED))
            lines += [f"{first:02X}{0x41 + at:02X} {text}" for at, text in enumerate(row) if len(text) > 1]
    return lines


def write(name: str, lines: list[str]) -> None:
    Path(__file__).with_name(name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    plain = [single_line(f"{page:03}", page, {}) for page in SINGLE]
    write("single.txt", plain + [single_line(name, *variant) for name, variant in VARIANTS.items()])
    for page in DOUBLE:
        write(f"double-{page}.txt", double_lines(page))


if __name__ == "__main__":
    main()
