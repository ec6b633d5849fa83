"""Speaks TLS by OpenSSL to one client, and passes the clear text to a port on loopback. It prints its own address.

Usage: tls_server.py CERTIFICATE KEY VERSION SUITES PORT
"""
import select
import socket
import ssl
import sys
import warnings

RECORD_BYTES = 16384


def forward(secure: ssl.SSLSocket, clear: socket.socket) -> None:
    while True:
        for source in select.select([secure, clear], [], [])[0]:
            data = source.recv(RECORD_BYTES)
            if not data:
                return
            (clear if source is secure else secure).sendall(data)


def main() -> None:
    certificate, key, version, suites, port = sys.argv[1:]
    warnings.simplefilter("ignore", DeprecationWarning)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.set_ciphers(f"{suites}:@SECLEVEL=0")
    context.minimum_version = context.maximum_version = ssl.TLSVersion[version]
    context.load_cert_chain(certificate, key)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        print("%s:%d" % listener.getsockname(), flush=True)
        connection = listener.accept()[0]
    try:
        secure = context.wrap_socket(connection, server_side=True)
    except OSError:
        return  # The test reads the client's side of a failed handshake.
    with secure, socket.create_connection(("127.0.0.1", int(port))) as clear:
        forward(secure, clear)


if __name__ == "__main__":
    main()
