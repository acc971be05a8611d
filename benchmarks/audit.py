"""python benchmarks/audit.py [AREAS...]: the whole audit, priced in the peer's single faults."""

import gc
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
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


def peak_mb(words: list[object]) -> float:
    """A run of its own, since watching memory takes time from the audit."""
    process, peak = psutil.Popen([*COMMAND, *map(str, words)], stdout=subprocess.DEVNULL), 0.0
    while process.poll() is None:
        peak = max(peak, memory_mb(process))
        time.sleep(0.05)
    return peak


def change_ms(folder: Path) -> list[float]:
    rnd, auditor, times_ms = random.Random(0), Auditor(load_study(folder)), []
    gc.collect()  # the audit's own garbage
    for stage in rnd.sample([stage for stage in auditor.study.stages if stage.function != "unit"], 100):
        start = time.perf_counter()
        auditor.change(replace(stage, time_s=(stage.time_s or 0) + 0.3))
        times_ms.append((time.perf_counter() - start) * 1e3)
    return sorted(times_ms)


def main(sizes: list[int], scratch: Path) -> None:
    print("| Areas | Buses | Relays | Audit, s | Peak, MB | Peer, ms | Ratio | Tuned peer, ms | Ratio |")
    print("|---" * 9 + "|")
    for areas in sizes:
        folder = scratch / str(areas)
        maker = [sys.executable, Path(__file__).with_name("make_region.py"), folder, str(areas)]
        subprocess.run(maker, stdout=subprocess.DEVNULL, check=True)
        study, words = load_study(folder), ["audit", folder, "--format", "json"]
        # In turns, so that a machine whose speed drifts is as slow for the peer as for us.
        rounds = [
            (wall_s(words, 1), *(peer_fault_s(study, tuned=tuned) for tuned in (False, True)))
            for _ in range(7 if areas <= YARDSTICK else 3)
        ]
        audit_s, *peers_s = map(statistics.median, zip(*rounds, strict=True))
        priced = " | ".join(f"{peer_s * 1e3:.2f} | {audit_s / peer_s:,.0f}" for peer_s in peers_s)
        size = f"{areas} | {len(study.buses):,} | {len(study.relays):,}"
        print(f"| {size} | {audit_s:.2f} | {peak_mb(words):,.0f} | {priced} |", flush=True)
    if YARDSTICK in sizes:
        folder = scratch / str(YARDSTICK)
        words = ["audit", folder, "--format", "json"]
        print(f"\n--jobs 1: {wall_s([*words, '--jobs', 1], 3):.2f} s")
        doubled = [*words, "--outages", 2]
        print(f"--outages 2: {wall_s(doubled, 3):.2f} s, {peak_mb(doubled):,.0f} MB")
        times_ms = change_ms(folder)
        print(f"One change, of 100: median, 95th, slowest {[round(times_ms[n]) for n in (50, 94, 99)]} ms")
    print(f"--help: {wall_s(['--help'], 9):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        main([int(word) for word in sys.argv[1:]] or [5, YARDSTICK, 450], Path(directory))
