"""python benchmarks/plan.py [AREAS]: plans the synthetic region, timing each process to its exit."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = (
    "plan",
    "plan --ceiling 110=0.6 --ceiling 220=0.6",
    "plan --aim full",
    "settings",
)


def _cpu_s() -> float:
    """Of the processes that have ended. Windows gives 0."""
    return os.times().children_user + os.times().children_system


def main(areas: str, scratch: Path) -> None:
    region = scratch / "region"
    maker = [sys.executable, Path(__file__).with_name("make_region.py"), region, areas]
    subprocess.run(maker, stdout=subprocess.DEVNULL, check=True)
    print("| Command | Seconds | CPU, s | `none` before | After | Changes | Cost | Gap | `optimal` |")
    print("|---" * 9 + "|")
    for number, run in enumerate(RUNS):
        words = [*run.split(), region, "--out", scratch / str(number), "--format", "json"]
        start, cpu_s = time.perf_counter(), _cpu_s()
        done = subprocess.run(
            [sys.executable, "-m", "relaygraph.cli", *words], stdout=subprocess.PIPE, check=False
        )
        seconds = time.perf_counter() - start
        if done.returncode not in (0, 1):
            sys.exit(f"relaygraph exited with {done.returncode}")
        found = json.loads(done.stdout)
        counts = f"{found['before']['none']} | {found['after']['none']} | {len(found['changes']):,}"
        proof = f"{found['cost']:,.0f} | {found['gap']:.1%} | {json.dumps(found['optimal'])}"
        print(f"| `{run}` | {seconds:.0f} | {_cpu_s() - cpu_s:.0f} | {counts} | {proof} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        main(sys.argv[1] if len(sys.argv) > 1 else "45", Path(directory))
