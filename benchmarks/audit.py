"""python benchmarks/audit.py [AREAS | STUDY]...: the whole audit, priced in the peer's single faults."""

import gc
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from math import nan
from pathlib import Path

import psutil
from peer import peer_fault_s

from relaygraph.checker import Auditor
from relaygraph.loader import load_study

YARDSTICK = 45
COMMAND = [sys.executable, "-m", "relaygraph.cli"]


def memory_mb(process: psutil.Process) -> float:
    """With its workers. Where the system can tell, pages that they share count once."""
    total = 0
    try:
        for each in [process, *process.children(recursive=True)]:
            info = each.memory_full_info()
            total += getattr(info, "pss", info.rss)
    except psutil.Error:
        return 0.0
    return total / 1e6


def watched(words: list[object]) -> tuple[float, int]:
    """One audit's peak memory and its pairs. Looking takes a processor's time, so this run is not timed."""
    with tempfile.TemporaryFile() as out:
        peak = 0.0
        process = psutil.Popen([*COMMAND, *map(str, words)], stdout=out)
        while True:
            try:
                status = process.wait(0.2)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, memory_mb(process))
        if status not in (0, 1):
            sys.exit(f"relaygraph exited with {status}")
        out.seek(0)
        return peak, len(json.load(out)["pairs"])


def wall_s(words: list[object], rounds: int) -> float:
    """The median time from the start of the process to its exit."""
    times_s = []
    for _ in range(rounds):
        start = time.perf_counter()
        done = subprocess.run([*COMMAND, *map(str, words)], stdout=subprocess.DEVNULL, check=False)
        times_s.append(time.perf_counter() - start)
        if done.returncode not in (0, 1):
            sys.exit(f"relaygraph exited with {done.returncode}")
    return statistics.median(times_s)


def change_ms(folder: Path) -> list[float]:
    rnd, auditor, times_ms = random.Random(0), Auditor(load_study(folder), jobs=2), []
    gc.collect()  # the audit's own garbage
    for stage in rnd.sample([stage for stage in auditor.study.stages if stage.function != "unit"], 100):
        start = time.perf_counter()
        auditor.change(replace(stage, time_s=(stage.time_s or 0) + 0.3))
        times_ms.append((time.perf_counter() - start) * 1e3)
    return sorted(times_ms)


def main(wanted: list[str], scratch: Path) -> None:
    print("| Study | Buses | Relays | Pairs | Audit, s | Peak, MB | Peer, ms | Audit in peer faults |")
    print("|---" * 8 + "|")
    for name in wanted:
        folder = scratch / name if name.isdigit() else Path(name)
        if name.isdigit():
            maker = [sys.executable, Path(__file__).with_name("make_region.py"), folder, name]
            subprocess.run(maker, stdout=subprocess.DEVNULL, check=True)
        study, rounds, words = load_study(folder), [], ["audit", folder, "--format", "json"]
        peak, pairs = watched(words)
        # In turns, so that a machine whose speed drifts is as slow for the peer as for us.
        while len(rounds) < 5 and sum(each[0] for each in rounds) < 60:
            rounds.append((wall_s(words, 1), peer_fault_s(study) if name.isdigit() else nan))
        audit_s, peer_s = map(statistics.median, zip(*rounds, strict=True))
        size = f"{folder.name} | {len(study.buses):,} | {len(study.relays):,} | {pairs:,}"
        print(
            f"| {size} | {audit_s:.1f} | {peak:,.0f} | {peer_s * 1e3:.2f} | {audit_s / peer_s:,.0f} |",
            flush=True,
        )
    if str(YARDSTICK) in wanted:
        times_ms = change_ms(scratch / str(YARDSTICK))
        print(f"One change, of 100: median, 95th, slowest {[round(times_ms[n]) for n in (50, 94, 99)]} ms")
    print(f"--help: {wall_s(['--help'], 9):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        main(sys.argv[1:] or ["5", str(YARDSTICK), "450"], Path(directory))
