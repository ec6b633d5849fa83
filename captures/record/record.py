#!/usr/bin/env python3
"""Record the samples in the folder above: record.py [NAME...]

Needs s3270, tcpdump with the right to capture, and openssl. Everything stays on loopback.
"""
import contextlib
import socket
import ssl
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import stories
from host import Story, play

FOLDER = Path(__file__).resolve().parent.parent


@contextlib.contextmanager
def capturing(path: Path, port: int) -> Iterator[socket.socket]:
    """A listener on loopback whose traffic goes to a file."""
    with socket.create_server(("127.0.0.1", port)) as listener, path.open("wb") as output:
        listener.settimeout(10)
        command = ["tcpdump", "-i", "lo", "--immediate-mode", "-U", "-w", "-", f"tcp port {listener.getsockname()[1]}"]
        with subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE) as tcpdump:
            assert tcpdump.stderr and b"listening" in tcpdump.stderr.readline(), "tcpdump cannot capture"
            try:
                yield listener
                time.sleep(0.5)
            finally:
                tcpdump.terminate()


def server_context(key_log: Path) -> ssl.SSLContext:
    """With a throw-away certificate."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    with tempfile.TemporaryDirectory() as folder:
        both = f"{folder}/host.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
                        "/CN=host.example", "-keyout", both, "-out", both], check=True, capture_output=True)
        context.load_cert_chain(both)
    key_log.unlink(missing_ok=True)
    context.keylog_filename = str(key_log)
    return context


def record_plain(name: str, *sessions: Story) -> None:
    with capturing(FOLDER / f"{name}.pcap", 3270) as listener:
        for story in sessions:
            play(story, listener)


def record_tls(name: str) -> None:
    context = server_context(FOLDER / f"{name}.keylog")
    with capturing(FOLDER / f"{name}.pcap", 992) as listener:
        play(stories.SHORT_ORDER, listener, context)


SAMPLES: dict[str, Callable[[str], None]] = {
    "order-entry": lambda name: record_plain(name, stories.ORDER_ENTRY),
    "help-desk": lambda name: record_plain(name, *stories.HELP_DESK),
    "ims-parts": lambda name: record_plain(name, stories.IMS_PARTS),
    "ims-stock": lambda name: record_plain(name, stories.IMS_STOCK),
    "classic-german": lambda name: record_plain(name, stories.CLASSIC_GERMAN),
    "order-tls": record_tls,
    "release-1": lambda name: record_plain(name, stories.RELEASE_1),
    "release-2": lambda name: record_plain(name, stories.RELEASE_2),
}

if __name__ == "__main__":
    for sample in sys.argv[1:] or SAMPLES:
        SAMPLES[sample](sample)
