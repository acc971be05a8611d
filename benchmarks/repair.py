"""python benchmarks/repair.py [AREAS | STUDY] [--settings-only]: `settings` and `repair`, counted in audits.

The region is set by `settings` and its points are approved. Then one feeder becomes a third shorter, and
`repair` mends that. All runs in one process; benchmarks/plan.py times the commands with their workers.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from relaygraph.checker import audit
from relaygraph.loader import load_study
from relaygraph.model import Study
from relaygraph.planner import Plan, repair, settings


def _study(name: str, scratch: Path) -> Study:
    if not name.isdigit():
        return load_study(name, blank_settings=True)
    maker = [sys.executable, Path(__file__).with_name("make_region.py"), scratch, name]
    subprocess.run(maker, stdout=subprocess.DEVNULL, check=True)
    return load_study(scratch)


def _shortened(study: Study) -> Study:
    """With its points approved, and the first line of the lowest voltage a third shorter."""
    old = min(study.lines, key=lambda line: study.bus[line.from_bus].kv)
    columns = ("length_km", "r1_ohm", "x1_ohm", "r0_ohm", "x0_ohm")
    new = replace(old, **{name: value * 2 / 3 for name in columns if (value := getattr(old, name))})
    return replace(
        study,
        lines=tuple(new if line is old else line for line in study.lines),
        accepted=tuple(replace(entry, status="approved") for entry in study.accepted),
    )


def _measured(command: Callable[..., Plan], study: Study, audit_s: float) -> Plan:
    start = time.process_time()
    found = command(
        study, progress=lambda step: print(f"{time.process_time() - start:.1f} s {step}", file=sys.stderr)
    )
    cpu_s, nones = time.process_time() - start, (each.summary["none"] for each in (found.before, found.after))
    cells = (command.__name__, f"{cpu_s:.1f}", f"{cpu_s / audit_s:.1f}", found.audits, *nones)
    print("|", " | ".join(map(str, (*cells, len(found.changes), f"{found.gap:.1%}", found.timed_out))), "|")
    return found


def main(study: Study, settings_only: bool) -> None:
    start = time.process_time()
    audit(study)
    audit_s = time.process_time() - start
    print(f"{len(study.buses):,} buses. One audit takes {audit_s:.1f} s of CPU.\n")
    print("| Command | CPU, s | In audits | Audited | `none` before | After | Changes | Gap | Timed out |")
    print("|---" * 9 + "|", flush=True)
    proposed = _measured(settings, study, audit_s).study
    if not settings_only:
        _measured(repair, _shortened(proposed), audit_s)


if __name__ == "__main__":
    names = [word for word in sys.argv[1:] if not word.startswith("--")]
    with tempfile.TemporaryDirectory() as directory:
        main(_study(names[0] if names else "45", Path(directory)), "--settings-only" in sys.argv)
