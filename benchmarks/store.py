"""python benchmarks/store.py [AREAS...]: saving and loading a region in both stores.

It starts the tests' Neo4j server, so it needs Java and Maven. Up to the yardstick's size it also
audits the region through each store, and stops if pairs or verdicts differ.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil

from relaygraph.checker import audit
from relaygraph.loader import load_study
from relaygraph.model import Audit, Study
from relaygraph.queries import Store, find_pairs, open_store

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))

from support.neo4j_server import Server  # noqa: E402

YARDSTICK = 45


def wall_s(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def cpu_s() -> float:
    """Of this process and the server, which on a busy machine is steadier than the clock."""
    return sum(sum(each.cpu_times()[:2]) for each in [psutil.Process(), *psutil.Process().children()])


def measure(store: Store, study: Study, expected: Audit | None) -> str:
    saves_s, cpus_s = [], []
    for _ in range(7 if expected else 2):
        start = cpu_s()
        saves_s.append(wall_s(lambda: store.save(study, "region")))
        cpus_s.append(cpu_s() - start)
    line = f"first save {saves_s[0]:.1f} s ({cpus_s[0]:.1f} s CPU), "
    line += f"later saves {statistics.median(saves_s[1:]):.1f} s ({statistics.median(cpus_s[1:]):.1f} s CPU)"
    line += f", load {wall_s(lambda: store.load('region')):.1f} s"
    loaded = store.load("region")
    if loaded != study or find_pairs(loaded, store=store) != find_pairs(study):
        sys.exit(f"{store} gave another study or other pairs")
    if expected:
        if audit(loaded, store=store) != expected:
            sys.exit(f"{store} gave other verdicts")
        line += f", audit saved {wall_s(lambda: store.save_audit('region', None, expected)):.1f} s"
    return f"{line}, deleted {wall_s(lambda: store.delete('region')) / len(saves_s):.1f} s a revision"


def main(sizes: list[int]) -> None:
    with (
        tempfile.TemporaryDirectory() as work,
        Server(Path(work, "neo4j"), java_options=["-Xmx3g"]) as server,
    ):
        os.environ.update(server.environment)
        for areas in sizes:
            folder = Path(work, str(areas))
            subprocess.run([sys.executable, HERE / "make_region.py", folder, str(areas)], check=True)
            study = load_study(folder)
            expected = audit(study) if areas <= YARDSTICK else None
            for name, target in (("file", folder / "store.db"), ("Neo4j", server.uri)):
                with open_store(target) as store:
                    print(f"{name:>7}: {measure(store, study, expected)}", flush=True)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [YARDSTICK, 10 * YARDSTICK])
