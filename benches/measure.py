"""Runs a command with its output thrown away, and says what it took. Needs GNU time."""
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Cost:
    seconds: float
    megabytes: float
    status: int


def measure(command: list[str], output: Path | None = None) -> Cost:
    """With `output`, both streams go to that file."""
    with tempfile.NamedTemporaryFile("r") as usage, open(output or "/dev/null", "wb") as sink:
        start = time.perf_counter()
        status = subprocess.run(["time", "-f", "%M", "-o", usage.name, *command], stdout=sink, stderr=sink).returncode
        return Cost(time.perf_counter() - start, int(usage.read().split()[-1]) * 1024 / 1e6, status)
