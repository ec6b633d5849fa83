#!/usr/bin/env python3
"""Regenerate the code page tables beside this file from GNU iconv.

single.txt has one line a code page: its number, a blank, and the characters for X'40' to X'FE'.
double-N.txt has one line for each first byte: the byte in hex, a blank, and the characters for
second bytes X'41' to X'FE'. A code that stands for two characters has a line of its own, which
starts with both bytes. U+FFFD marks an unassigned code.
"""
import ctypes
from pathlib import Path

SINGLE = [37, 273, 275, 277, 278, 280, 284, 285, 297, 424, 500, 870, 871, 875, 880, 1025, 1026,
          1047, *range(1140, 1150), 1160, 930, 933, 935, 937, 939, 1388, 1390, 1399]
# 939 shares its double-byte half with 930, and 1399 with 1390.
DOUBLE = [930, 933, 935, 937, 1388, 1390]
UNASSIGNED = "\ufffd"

libc = ctypes.CDLL(None)
libc.iconv_open.restype = ctypes.c_void_p


def convert(page: int, codes: list[bytes]) -> list[str]:
    """What iconv makes of each code."""
    handle = ctypes.c_void_p(libc.iconv_open(b"UTF-8", b"IBM%03d" % page))
    results = []
    for code in codes:
        libc.iconv(handle, None, None, None, None)
        buffer = ctypes.create_string_buffer(16)
        source, target = ctypes.c_char_p(code), ctypes.cast(buffer, ctypes.c_char_p)
        left, room = ctypes.c_size_t(len(code)), ctypes.c_size_t(15)
        libc.iconv(handle, *map(ctypes.byref, (source, left, target, room)))
        text = buffer.value.decode()
        results.append(text if text >= " " else UNASSIGNED)
    libc.iconv_close(handle)
    return results


def double_lines(page: int) -> list[str]:
    lines = []
    for first in range(0x41, 0xFF):
        row = convert(page, [bytes([0x0E, first, second]) for second in range(0x41, 0xFF)])
        if set(row) != {UNASSIGNED}:
            lines.append(f"{first:02X} " + "".join(text[0] for text in row).rstrip(UNASSIGNED))
            lines += [f"{first:02X}{0x41 + at:02X} {text}" for at, text in enumerate(row) if len(text) > 1]
    return lines


def write(name: str, lines: list[str]) -> None:
    Path(__file__).with_name(name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    codes = [bytes([byte]) for byte in range(0x40, 0xFF)]
    write("single.txt", [f"{page} " + "".join(convert(page, codes)) for page in SINGLE])
    for page in DOUBLE:
        write(f"double-{page}.txt", double_lines(page))


if __name__ == "__main__":
    main()
