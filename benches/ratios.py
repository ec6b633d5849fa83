#!/usr/bin/env python3
"""Measure dissect3270 side by side with tshark and tcpdump, and print the ratios.

Build with `cargo build --release` first. Needs tshark, tcpdump, GNU time and 3 GB of temporary space.
"""
import argparse
import statistics
import tempfile
from pathlib import Path

import workload
from measure import Cost, measure
from workload import TOOL

TSHARK_FIELDS = ["frame.number", "tn3270.aid", "tn3270.buffer_address", "tn3270.field_data"]


def side_by_side(commands: dict[str, list[str]], rounds: int) -> dict[str, Cost]:
    """The median time and the highest memory of each. They take turns, so that noise hits all alike."""
    costs: dict[str, list[Cost]] = {name: [] for name in commands}
    for turn in range(rounds + 1):
        for name, command in commands.items():
            # tshark takes so long that it runs once, in the middle.
            if name != "tshark" or turn == rounds // 2 + 1:
                cost = measure(command)
                assert cost.status == 0, f"{command} failed"
                costs[name] += [cost] if turn else []
    results = {name: Cost(statistics.median(cost.seconds for cost in runs), max(cost.megabytes for cost in runs), 0) for name, runs in costs.items()}
    for name, cost in results.items():
        print(f"  {name:24}{cost.seconds:8.3f} s{cost.megabytes:8.0f} MB")
    return results


def tcpdump(capture: Path) -> list[str]:
    return ["tcpdump", "-r", str(capture), "-w", "/dev/null", "tcp port 23"]


def analyze(capture: Path) -> list[str]:
    return [TOOL, "analyze", str(capture), "--format", "jsonl"]


def throughput(capture: Path, maps: Path, rounds: int) -> None:
    print(f"TN3270 sessions, {capture.stat().st_size / 1e6:.0f} MB")
    fields = [word for field in TSHARK_FIELDS for word in ("-e", field)]
    took = {name: cost.seconds for name, cost in side_by_side({
        "tshark": ["tshark", "-n", "-r", str(capture), "-Y", "tn3270.aid", "-T", "fields", *fields],
        "tcpdump": tcpdump(capture),
        "analyze": analyze(capture),
        "analyze --bms": [*analyze(capture), "--bms", str(maps)],
        "analyze --single-thread": [*analyze(capture), "--single-thread"],
        "stats": [TOOL, "stats", str(capture)],
    }, rounds).items()}
    print(f"  analyze is {took['tshark'] / took['analyze']:.0f} times as fast as tshark (target: at least 50)")
    print(f"  stats is {took['tshark'] / took['stats']:.0f} times as fast as tshark (target: at least 100)")
    print(f"  stats takes {took['stats'] / took['tcpdump']:.2f} times as long as tcpdump (target: at most 2)")
    print(f"  the maps make analyze take {took['analyze --bms'] / took['analyze']:.2f} times as long (target: at most 1.5)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, default=200, help="size of the workload; memory is also measured at ten times this")
    parser.add_argument("--rounds", type=int, default=9)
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

        print("Other traffic")
        workload.write_other_traffic(capture, options.megabytes)
        other = side_by_side({"tcpdump": tcpdump(capture), "analyze": analyze(capture)}, options.rounds)
        print(f"  analyze takes {other['analyze'].seconds / other['tcpdump'].seconds:.2f} times as long as tcpdump")

        for title, megabytes, at_once in (("Ten times the sessions", 10 * options.megabytes, 500), ("50,000 sessions open at once", 0, 50_000)):
            print(title)
            workload.write_sessions(capture, megabytes, at_once)
            side_by_side({"analyze": analyze(capture), "stats": [TOOL, "stats", str(capture)]}, 1)


if __name__ == "__main__":
    main()
