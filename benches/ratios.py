#!/usr/bin/env python3
"""Measure dissect3270 side by side with tshark and tcpdump, and print the ratios.

Build with `cargo build --release` first. Needs tshark, tcpdump, GNU time and 1 GB of temporary space.
"""
import argparse
import statistics
import tempfile
from pathlib import Path

import workload
from measure import Cost, measure
from workload import TOOL

TSHARK_FIELDS = ["frame.number", "tn3270.aid", "tn3270.buffer_address", "tn3270.field_data"]


REPORTS = [
    "analyze --format jsonl",
    "analyze --format jsonl --threads 1",
    "stats",
    "analyze --session 7",
    "analyze --outcome invmpsz",
    "analyze --outcome unanswered --slower-than 1h",
    "analyze --brief",
    "analyze --format csv",
    "analyze",
    "analyze --screens",
    "analyze --verbose",
]


def side_by_side(commands: dict[str, list[str]], rounds: int) -> dict[str, list[Cost]]:
    """The cost of each command in each round. They take turns, so that noise hits all alike."""
    costs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            costs[name].append(measure(command))
            assert costs[name][-1].status == 0, f"{command} failed"
    return costs


def ratios(slower: list[Cost], quicker: list[Cost]) -> list[float]:
    return sorted(one.seconds / other.seconds for one, other in zip(slower, quicker))


def peak(costs: list[Cost]) -> str:
    return f"{max(cost.megabytes for cost in costs):.0f}"


def reports(capture: Path) -> dict[str, list[str]]:
    return {name: [TOOL, *name.split(), str(capture)] for name in REPORTS}


def tcpdump(capture: Path) -> list[str]:
    return ["tcpdump", "-r", str(capture), "-w", "/dev/null", "tcp port 23"]


def analyze(capture: Path) -> list[str]:
    return [TOOL, "analyze", str(capture), "--format", "jsonl"]


def throughput(capture: Path, maps: Path, rounds: int) -> None:
    print(f"TN3270 sessions, {capture.stat().st_size / 1e6:.0f} MB")
    fields = [word for field in TSHARK_FIELDS for word in ("-e", field)]
    costs = side_by_side({
        "tshark": ["tshark", "-n", "-r", str(capture), "-Y", "tn3270.aid", "-T", "fields", *fields],
        **reports(capture),
        "maps": [*analyze(capture), "--bms", str(maps)],
        "tcpdump": tcpdump(capture),
    }, rounds)
    print("| Command | Seconds | MB | Times tshark | Range |\n|---|--:|--:|--:|--:|")
    for name in ["tshark", *REPORTS]:
        seconds, times = statistics.median(cost.seconds for cost in costs[name]), ratios(costs["tshark"], costs[name])
        middle = statistics.median(times)
        print(f"| `{name}` | {seconds:.2f} | {peak(costs[name])} | {middle:.1f} | {times[0]:.1f} to {times[-1]:.1f} |")
    print(f"stats takes {statistics.median(ratios(costs['stats'], costs['tcpdump'])):.2f} times as long as tcpdump")
    with_maps = statistics.median(ratios(costs["maps"], costs["analyze --format jsonl"]))
    print(f"The maps make JSON Lines take {with_maps:.2f} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=50, help="size of the workload; memory is also measured at ten times this")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--capture", type=Path, help="measure only throughput, on this capture of port 23")
    parser.add_argument("--bms", type=Path, help="the maps for that capture")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        capture, maps = Path(folder, "capture.pcap"), Path(folder, "maps")
        workload.write_maps(maps)
        if options.capture:
            return throughput(options.capture, options.bms or maps, options.rounds)
        workload.write_sessions(capture, options.megabytes)
        throughput(capture, maps, options.rounds)

        workload.write_other_traffic(capture, options.megabytes)
        other = side_by_side({"tcpdump": tcpdump(capture), "analyze": analyze(capture)}, options.rounds)
        print(f"Other traffic takes {statistics.median(ratios(other['analyze'], other['tcpdump'])):.2f} times as long as tcpdump")

        for title, megabytes, at_once in (("ten times the sessions", 10 * options.megabytes, 500), ("50,000 sessions open at once", 0, 50_000)):
            print(f"Peak memory with {title}")
            workload.write_sessions(capture, megabytes, at_once)
            for name, costs in side_by_side(reports(capture), 1).items():
                print(f"  {name:48}{peak(costs):>5} MB")


if __name__ == "__main__":
    main()
