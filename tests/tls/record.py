#!/usr/bin/env python3
"""Record one short session in each TLS variant, between two OpenSSLs.

record.py suites makes suites.pcap and suites.keylog, and record.py rsa makes those of the RSA key exchange.
Needs tcpdump with the right to capture, and openssl. Everything stays on loopback.
"""
import socket
import ssl
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
sys.path.insert(0, str(FOLDER.parent.parent / "captures" / "record"))
from record import capturing, server_context  # noqa: E402

ECDSA = "-tls1_2 -cipher ECDHE-ECDSA-"
# The name is what the terminal types, so that a test can tell which variants were read.
VARIANTS = {
    "GCM128": ECDSA + "AES128-GCM-SHA256 -sess_out {session}",
    "TICKET": ECDSA + "AES128-GCM-SHA256 -sess_in {session}",
    "GCM256": ECDSA + "AES256-GCM-SHA384",
    "CHACHA": ECDSA + "CHACHA20-POLY1305",
    "SHA1ETM": ECDSA + "AES128-SHA",
    "SHA1": ECDSA + "AES256-SHA -no_etm",
    "SHA256": ECDSA + "AES128-SHA256 -no_etm",
    "SHA384ETM": ECDSA + "AES256-SHA384",
    "UPDATE128": "-ciphersuites TLS_AES_128_GCM_SHA256",
    "UPDATE256": "-ciphersuites TLS_AES_256_GCM_SHA384 -sess_out {session}",
    "RESUMED13": "-ciphersuites TLS_AES_256_GCM_SHA384 -sess_in {session}",
    "RETRY": "-ciphersuites TLS_CHACHA20_POLY1305_SHA256 -groups X25519:P-256",
    "STARTTLS": "-tls1_2 -starttls telnet",
}
RSA = "-tls1_2 -cipher "
RSA_VARIANTS = {
    "EXTENDED256": RSA + "AES128-GCM-SHA256 -sess_out {session}",
    "TICKET": RSA + "AES128-GCM-SHA256 -sess_in {session}",
    "EXTENDED384": RSA + "AES256-GCM-SHA384",
    "CLASSIC256": RSA + "AES128-SHA",
    "CLASSIC384": RSA + "AES256-GCM-SHA384",
}
# OpenSSL's SSL_OP_NO_EXTENDED_MASTER_SECRET, which Python does not name.
NO_EXTENDED_MASTER_SECRET = 1


def converse(name: str, options: list[str], listener: socket.socket, context: ssl.SSLContext) -> None:
    command = ["openssl", "s_client", "-connect", f"127.0.0.1:{listener.getsockname()[1]}", *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, bufsize=0) as client:
        assert client.stdin
        connection, _ = listener.accept()
        connection.settimeout(5)
        if name == "STARTTLS":
            connection.sendall(b"\xff\xfd\x2e")
            connection.makefile("rb").read(9)
            connection.sendall(b"\xff\xfa\x2e\x01\xff\xf0")
        with context.wrap_socket(connection, server_side=True) as host:
            assert host.session_reused == ("-sess_in" in options), name
            host.sendall(b"\xff\xfd\x18\xff\xfa\x18\x01\xff\xf0")
            client.stdin.write(b"\xff\xfb\x18\xff\xfa\x18\x00IBM-3278-2\xff\xf0")
            host.recv(100)
            for _ in range(2):
                host.sendall(b"\xf5\xc3\x1d\x40\xff\xef")
                time.sleep(0.1)
                if name.startswith("UPDATE"):
                    client.stdin.write(b"K\n")
                    time.sleep(0.1)
                client.stdin.write(b"\x7d\x40\xc1\x11\x40\xc1" + name.encode("cp037") + b"\xff\xef")
                host.recv(100)


def record_suites() -> None:
    context = server_context(FOLDER / "suites.keylog")
    context.set_ciphers("ALL")
    # The one group makes a TLS 1.3 client that offers another first start again.
    context.set_ecdh_curve("prime256v1")
    with tempfile.NamedTemporaryFile() as session, capturing(FOLDER / "suites.pcap", 0) as listener:
        for name, options in VARIANTS.items():
            groups = [] if name == "RETRY" else ["-groups", "P-256"]
            converse(name, options.format(session=session.name).split() + groups, listener, context)


def record_rsa() -> None:
    context = server_context(FOLDER / "rsa.keylog")
    context.set_ciphers("kRSA")
    with tempfile.NamedTemporaryFile() as both:
        subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=host.example",
                        "-keyout", both.name, "-out", both.name], check=True, capture_output=True)
        context.load_cert_chain(both.name)
    with tempfile.NamedTemporaryFile() as session, capturing(FOLDER / "rsa.pcap", 0) as listener:
        for name, options in RSA_VARIANTS.items():
            if name.startswith("CLASSIC"):
                context.options |= NO_EXTENDED_MASTER_SECRET
            # Only the client logs the premaster secret.
            context.keylog_filename = None
            converse(name, [*options.format(session=session.name).split(), "-keylogfile", str(FOLDER / "rsa.keylog")], listener, context)


if __name__ == "__main__":
    {"suites": record_suites, "rsa": record_rsa}[sys.argv[1]]()
