#!/usr/bin/env python3
"""Measures what `record` adds to a key, and its memory with many sessions. Linux only; needs openssl.

Usage: benches/relay.py [BINARY]
"""
import os
import re
import signal
import socket
import ssl
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "target/release/dissect3270")
KEYS, SESSIONS, ROUNDS = 2000, 200, 50
# Between keys, so that each finds the relay idle, as an operator's would.
PAUSE_SECONDS = 0.002
END = b"\xff\xef"


def address(row: int, column: int) -> bytes:
    return (row * 80 + column).to_bytes(2, "big")


def text(words: str) -> bytes:
    return words.encode("cp037")


# 24 rows, each with a label and an input field. The key sends three of them.
SCREEN = b"\xf5\xc3" + b"".join(
    b"\x11" + address(row, 0) + b"\x1d\x60" + text(f"Label of row {row}".ljust(40, ".")) + b"\x1d\x40" for row in range(24)
) + END
KEY = b"\x7d" + address(0, 42) + b"".join(b"\x11" + address(row, 42) + text("4711") for row in range(3)) + END
HOST_HELLO = bytes.fromhex("FFFD18 FFFA1801FFF0 FFFD19 FFFB19 FFFD00 FFFB00")
TERMINAL_HELLO = bytes.fromhex("FFFB18 FFFA1800") + b"IBM-3278-2" + bytes.fromhex("FFF0 FFFB19 FFFD19 FFFB00 FFFD00")


def deliver(source: socket.socket, target: socket.socket, data: bytes) -> None:
    source.sendall(data)
    received = b""
    while len(received) < len(data):
        received += target.recv(len(data)) or sys.exit("a connection was closed")
    if received != data:
        sys.exit("bytes were changed")


class Session:
    """Both ends, on this thread."""

    def __init__(self, port: int, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        self.terminal = socket.create_connection(("127.0.0.1", port))
        self.host = listener.accept()[0]
        for end in (self.terminal, self.host):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        if tls:
            self.host = tls.wrap_socket(self.host, server_side=True)
        deliver(self.host, self.terminal, HOST_HELLO)
        deliver(self.terminal, self.host, TERMINAL_HELLO)
        deliver(self.host, self.terminal, SCREEN)

    def exchange(self) -> float:
        """Microseconds from sending a key to having its answer."""
        start = time.perf_counter()
        deliver(self.terminal, self.host, KEY)
        deliver(self.host, self.terminal, SCREEN)
        return (time.perf_counter() - start) * 1e6


def measure(name: str, folder: Path, tls: ssl.SSLContext | None) -> None:
    listener = socket.create_server(("127.0.0.1", 0))
    host_port = listener.getsockname()[1]
    command = [BINARY, "record", f"127.0.0.1:{host_port}", "--listen", "127.0.0.1:0", "-o", folder / f"{name}.pcapng"]
    command += ["--bms", ROOT / "captures/orders.bms", *(["--tls", "--ca", folder / "host.pem"] if tls else [])]
    with open(folder / "lines", "w") as lines:
        relay = subprocess.Popen(command, stdout=lines, stderr=subprocess.PIPE, text=True)
    try:
        port = int(relay.stderr.readline().rpartition(":")[2])
        direct = Session(host_port, listener, None)
        sessions = [Session(port, listener, tls) for _ in range(SESSIONS)]
        for _ in range(ROUNDS):
            for session in sessions:
                session.exchange()
        times: tuple[list[float], list[float]] = ([], [])
        for key in range(KEYS):
            for session, taken in zip((direct, sessions[key % SESSIONS]), times):
                time.sleep(PAUSE_SECONDS)
                taken.append(session.exchange())
        peak = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{relay.pid}/status").read_text())[1]) * 1024
    finally:
        relay.send_signal(signal.SIGINT)
        messages = relay.communicate()[1]
    if f"{SESSIONS} sessions, {SESSIONS * ROUNDS + KEYS} keys" not in (folder / "lines").read_text() or "warning" in messages:
        sys.exit(f"not every key was recorded:\n{messages[-1000:]}")
    without, through = map(statistics.median, times)
    slow = statistics.quantiles(times[1], n=100)[98]
    print(f"| {name} | {without:.0f} | {through:.0f} | {through - without:.0f} | {slow:.0f} | {peak / 1e6:.0f} |")


def main() -> None:
    socket.setdefaulttimeout(30)
    print(f"Load average {os.getloadavg()[0]:.1f}. Times are in microseconds.\n")
    print("| To the host | Direct, median | Relayed, median | Added | Relayed, 99th percentile | Peak MB |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout host.key -out host.pem"
        subprocess.run(["openssl", *request.split()], cwd=folder, check=True, capture_output=True)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(folder / "host.pem", folder / "host.key")
        measure("Plain", folder, None)
        measure("TLS", folder, tls)


if __name__ == "__main__":
    main()
