"""Builds 3270 records, for a screen of 80 columns."""

ERASE_WRITE, ERASE_WRITE_ALTERNATE, WRITE = b"\xf5", b"\x7e", b"\xf1"
UNLOCK_AND_RESET_MDTS, UNLOCK = b"\xc3", b"\xc2"
INSERT_CURSOR = b"\x13"
READ_BUFFER = b"\xf2"
QUERY = b"\xf3\x00\x05\x01\xff\x02"

UNPROTECTED, NUMERIC, SKIP, BRIGHT, DARK, FSET = 0x00, 0x10, 0x30, 0x08, 0x0C, 0x01


def graphic(bits: int) -> int:
    """Six bits as a printable EBCDIC character."""
    return bits | (0xC0 if bytes([bits | 0xC0]).decode("cp037") in "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789" else 0x40)


def at(row: int, column: int) -> bytes:
    address = (row - 1) * 80 + column - 1
    return bytes([0x11, graphic(address >> 6), graphic(address & 0x3F)])


def field(row: int, column: int, attribute: int, text: str = "", code_page: str = "cp037") -> bytes:
    return at(row, column) + bytes([0x1D, graphic(attribute)]) + text.encode(code_page)


def prompt(row: int, label: str, length: int, attribute: int = UNPROTECTED, text: str = "", cursor: bool = False) -> bytes:
    """A label, an input field in column 17, and the attribute that ends it."""
    entry = field(row, 17, attribute) + (INSERT_CURSOR if cursor else b"") + text.encode("cp037")
    return field(row, 2, SKIP, label) + entry + field(row, 18 + length, SKIP)


def bind(application: str) -> bytes:
    """A BIND for a 24x80 display with RUs of 1,024 bytes inbound and 3,840 outbound."""
    name = application.encode("cp037")
    return bytes.fromhex("31 01 03 03 b1 90 30 80 00 00 87 f8 00 00 02 80 00 00 00 00 18 50 00 00 7e 00 00") + bytes([len(name)]) + name + b"\0"
