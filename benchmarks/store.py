"""python benchmarks/store.py [AREAS...]: saving and loading a region in both stores.

Up to the yardstick's size it saves 100 revisions (or $REVISIONS) that differ in one cell.
It starts the tests' Neo4j server, so it needs Java and Maven. Up to the yardstick's size it also
audits the region through each store, and stops if pairs or verdicts differ.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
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
REVISIONS = int(os.environ.get("REVISIONS", "100"))


def wall_s(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def cpu_s() -> float:
    """Of this process and the server, which on a busy machine is steadier than the clock."""
    return sum(sum(each.cpu_times()[:2]) for each in [psutil.Process(), *psutil.Process().children()])


def stored_bytes(store: Store, file: Path | None) -> str:
    """A server's files grow in steps, so its documents and nodes are counted."""
    queries = "MATCH (d:RgDocument) RETURN sum(size(d.text))", "MATCH (n) RETURN count(*)"
    text, nodes = store._database.reading(lambda begun: [begun.run(query)[0][0] for query in queries])
    return f"{text} B of documents, {nodes} nodes" + (f", file {file.stat().st_size} B" if file else "")


def measure(store: Store, file: Path | None, study: Study, expected: Audit | None) -> None:
    def timed(label: str, action: Callable[[], object]) -> None:
        start = cpu_s()
        print(f"  {label}: {wall_s(action):.1f} s ({cpu_s() - start:.1f} s CPU)", flush=True)

    stage, edited = next(each for each in study.stages if each.time_s), study
    last = REVISIONS if expected else 2
    for number in range(1, last + 1):
        if number > 1:
            edited = study.with_stages([replace(stage, time_s=round((stage.time_s or 0) + number / 1000, 3))])
        if number in (1, 2, last - 1, last):
            timed(f"revision {number}", lambda edited=edited: store.save(edited, "region"))
            print(f"    then {stored_bytes(store, file)}")
        else:
            store.save(edited, "region")
    timed("load", lambda: store.load("region"))
    first = store.load("region", 1)
    if (first, store.load("region")) != (study, edited) or find_pairs(first, store=store) != find_pairs(
        study
    ):
        sys.exit(f"{store} gave another study or other pairs")
    if expected:
        if audit(first, store=store) != expected:
            sys.exit(f"{store} gave other verdicts")
        store.save(study, "region")
        timed("audit saved", lambda: store.save_audit("region", None, expected))
        print(f"    then {stored_bytes(store, file)}")
    timed("first save of a second study", lambda: store.save(study, "second"))
    store.delete("second")
    timed("deleted", lambda: store.delete("region"))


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
            for file in (folder / "store.db", None):
                print(f"{len(study.buses)} buses, {'file' if file else 'Neo4j'}", flush=True)
                with open_store(file or server.uri) as store:
                    measure(store, file, study, expected)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [YARDSTICK])
