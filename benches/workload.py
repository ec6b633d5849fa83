"""Makes captures for the benchmarks, from the samples in captures/ and from nothing."""
import random
import struct
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOOL = str(ROOT / "target" / "release" / "dissect3270")
FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, 1)
HOST = bytes([192, 0, 2, 1])
SYN, ACK, PUSH, FIN = 0x02, 0x10, 0x18, 0x11

# From the host?, sequence, acknowledged, flags, payload.
Segment = tuple[bool, int, int, int, bytes]


def frame(client: bytes, port: int, segment: Segment, host_port: int = 23) -> bytes:
    from_host, sequence, acknowledged, flags, payload = segment
    addresses, ports = (HOST + client, (host_port, port)) if from_host else (client + HOST, (port, host_port))
    ip = struct.pack("!HHIBBH", 0x4500, 40 + len(payload), 0, 64, 6, 0) + addresses
    return bytes(12) + b"\x08\x00" + ip + struct.pack("!HHIIBBHI", *ports, sequence, acknowledged, 0x50, flags, 65535, 0) + payload


def packet(data: bytes, second: bytes = bytes(4), microsecond: int = 0) -> bytes:
    return second + struct.pack("<III", microsecond, len(data), len(data)) + data


def conversation(lines: Iterable[tuple[bool, bytes]], closed: bool = True) -> list[Segment]:
    """A connection that carries these payloads, each with whether the host sends it."""
    sent = [1, 1]
    segments: list[Segment] = [(False, 0, 0, SYN, b""), (True, 0, 1, SYN | ACK, b"")]
    for from_host, payload in lines:
        for start in range(0, len(payload), 1460):
            part = payload[start:start + 1460]
            segments.append((from_host, sent[from_host], sent[not from_host], PUSH, part))
            sent[from_host] += len(part)
    return segments + [(side, sent[side], sent[not side], FIN, b"") for side in (False, True) if closed]


def sample(name: str) -> list[Segment]:
    """The segments of a recorded sample, bare acknowledgements included."""
    data, at, segments = (ROOT / "captures" / name).read_bytes(), 24, []
    while at < len(data):
        size = struct.unpack_from("<I", data, at + 8)[0]
        tcp, at = data[at + 50:at + 16 + size], at + 16 + size
        source, _, sequence, acknowledged, offset, flags = struct.unpack_from("!HHIIBB", tcp)
        segments.append((source == 3270, sequence, acknowledged, flags, tcp[offset // 4:]))
    return segments


def write_waves(path: Path, connections: list[list[Segment]], megabytes: float, host_port: int = 23) -> None:
    """Interleaves the connections, and repeats that from new addresses until the file is large enough."""
    address, second = b"\x0a\xfe\xfd\xfc", b"\xfb\xfa\xf9\x70"
    turns = ((number, connection[turn]) for turn in range(max(map(len, connections)))
             for number, connection in enumerate(connections) if turn < len(connection))
    wave = b"".join(packet(frame(address, 1024 + number, segment, host_port), second, tick % 10**6)
                    for tick, (number, segment) in enumerate(turns))
    with path.open("wb") as output:
        output.write(FILE_HEADER)
        for count in range(max(1, round(megabytes * 1e6 / len(wave)))):
            output.write(wave.replace(address, struct.pack("!I", 0x0A000001 + count)).replace(second, struct.pack("<I", 1_750_000_000 + count)))


def write_sessions(path: Path, megabytes: float, at_once: int = 500) -> None:
    samples = [sample(name) for name in ("order-entry.pcap", "ims-parts.pcap", "classic-german.pcap")]
    write_waves(path, [samples[number % len(samples)] for number in range(at_once)], megabytes)


def write_other_traffic(path: Path, megabytes: float) -> None:
    """HTTP, TLS and binary connections, with as many bare acknowledgements as segments of data."""
    noise = random.Random(3270)
    starts = [b"GET /index.html HTTP/1.1\r\n", b"\x16\x03\x01\x02\x00\x01", b""]
    connections = []
    for number in range(500):
        lines = [(turn % 4 > 0, starts[number % 3] + noise.randbytes(noise.randrange(40, 1400))) for turn in range(16)]
        segments = conversation(lines)
        connections.append([each for segment in segments for each in (segment, (not segment[0], segment[2], segment[1], ACK, b""))])
    write_waves(path, connections, megabytes, host_port=8443)


def write_maps(folder: Path, count: int = 500) -> None:
    """The sample's two maps, and look-alikes that differ from them only in their titles."""
    source = (ROOT / "captures" / "orders.bms").read_text()
    folder.mkdir()
    for number in range(count // 2):
        (folder / f"{number}.bms").write_text(source.replace("ORDER ENTRY", f"ORDER {number:05}").replace("ORDERS ", f"S{number:05} ") if number else source)
