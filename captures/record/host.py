"""A scripted TN3270 host, and an s3270 to connect to it, both on loopback."""
import socket
import ssl
import subprocess
import time
from dataclasses import dataclass, field

from stream import bind

END_OF_RECORD = b"\xff\xef"


@dataclass
class Step:
    """A record from the host, then what the operator does. A read command is answered unasked."""
    record: bytes
    actions: list[str] = field(default_factory=list)
    delay: float = 0.02


@dataclass
class Story:
    steps: list[Step]
    lu: str | None = None  # None means classic TN3270.
    application: str = ""
    patience: float = 0.2  # Seconds from the last step until the operator leaves.
    options: list[str] = field(default_factory=lambda: ["-model", "3278-2", "-codepage", "cp037"])


class Host:
    def __init__(self, connection: socket.socket, story: Story) -> None:
        self.connection, self.story, self.pending, self.sequence = connection, story, b"", 0

    def read_through(self, end: bytes) -> bytes:
        while end not in self.pending:
            data = self.connection.recv(4096)
            if not data:
                raise ConnectionError("the emulator has gone")
            self.pending += data
        message, _, self.pending = self.pending.partition(end)
        return message

    def ask(self, question: bytes, end: bytes) -> bytes:
        self.connection.sendall(question)
        return self.read_through(end)

    def negotiate(self) -> None:
        if self.story.lu is None:
            self.ask(b"\xff\xfd\x18", b"\xff\xfb\x18")
            self.ask(b"\xff\xfa\x18\x01\xff\xf0", b"\xff\xf0")
            self.ask(b"\xff\xfd\x19\xff\xfb\x19\xff\xfd\x00\xff\xfb\x00", b"\xff\xfd\x00")
            return
        self.ask(b"\xff\xfd\x28", b"\xff\xfb\x28")
        device = self.ask(b"\xff\xfa\x28\x08\x02\xff\xf0", b"\xff\xf0")[5:]
        self.ask(b"\xff\xfa\x28\x02\x04" + device + b"\x01" + self.story.lu.encode() + b"\xff\xf0", b"\xff\xf0")
        self.ask(b"\xff\xfa\x28\x03\x07\x00\xff\xf0", b"\xff\xf0")
        self.send(bind(self.story.application), data_type=3)

    def send(self, record: bytes, data_type: int = 0) -> None:
        header = bytes([data_type, 0, 0]) + self.sequence.to_bytes(2, "big") if self.story.lu else b""
        self.sequence += 1
        self.connection.sendall((header + record).replace(b"\xff", b"\xff\xff") + END_OF_RECORD)


def play(story: Story, listener: socket.socket, tls: ssl.SSLContext | None = None) -> None:
    """Connects s3270 to the listener, and takes both ends through the story."""
    command = ["s3270", *story.options, "-noverifycert", "-xrm", "s3270.aidWait: false", "-xrm", "s3270.unlockDelay: false"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as emulator:
        def operate(action: str) -> None:
            print(action, file=emulator.stdin, flush=True)
            time.sleep(0.12)

        operate(f"Connect({'L:' if tls else ''}B:127.0.0.1:{listener.getsockname()[1]})")
        connection, _ = listener.accept()
        connection.settimeout(10)
        with tls.wrap_socket(connection, server_side=True) if tls else connection as channel:
            host = Host(channel, story)
            host.negotiate()
            for step in story.steps:
                time.sleep(step.delay)
                host.send(step.record)
                if step.actions:
                    time.sleep(0.2)
                for action in step.actions:
                    operate(action)
                if step.actions or step.record[0] in b"\xf2\xf3":
                    host.read_through(END_OF_RECORD)
            time.sleep(story.patience)
            operate("Quit()")
