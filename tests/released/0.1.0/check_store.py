"""A store of relaygraph 0.1.0 must still give what it gave then, and take new revisions, audits and entries.

    python check_store.py          unpacks store.db.xz into a scratch folder
    python check_store.py URI      a throw-away server that `neo4j_dump.py load neo4j.json` has filled; it is changed

It uses `relaygraph` from PATH. New keys, new columns and new wording pass. A fresh audit must find at least the same
pairs in the same study; its verdicts are only reported, since a wrong result may be corrected.
"""

import csv
import json
import lzma
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
WORDING = {"title", "detail", "text", "missing", "program_version"}


def ask(line, store, folder):
    """What one command gives: its JSON, or the file or tables that it writes."""
    words = [*shlex.split(line), "--format", "json", "--lang", "en", "--store", store]
    done = subprocess.run(
        ["relaygraph", *words], cwd=folder, capture_output=True, env=os.environ | {"PYTHONUTF8": "1"}
    )
    if done.returncode > 1 or not done.stdout:
        return {"error": done.stderr.decode()}
    data = json.loads(done.stdout)
    if "written" not in data:
        return data
    out = Path(folder, data["written"])
    if out.is_file():
        return json.loads(out.read_bytes())
    return {
        f.stem: list(csv.DictReader(f.read_text("utf-8-sig").splitlines(True))) for f in sorted(out.iterdir())
    }


def differences(then, now, at=""):
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{at}.{key} is gone {now.get('error', '')}"
            elif key not in WORDING:
                yield from differences(value, now[key], f"{at}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for place, both in enumerate(zip(then, now)):
            yield from differences(*both, f"{at}[{place}]")
    elif then != now:
        yield f"{at} was {then!r:.80} and is {now!r:.80}"


def outline(audit):
    pairs = {f"{pair['backup']} > {pair['primary']}": True for pair in audit.get("pairs", ())}
    return {"study": audit.get("study"), "options": audit.get("options"), "pairs": pairs}


def main():
    expected, failed = json.loads(lzma.decompress((HERE / "expected.json.xz").read_bytes())), 0
    with tempfile.TemporaryDirectory() as folder:
        store = sys.argv[1] if sys.argv[1:] else "store.db"
        Path(folder, "store.db").write_bytes(lzma.decompress((HERE / "store.db.xz").read_bytes()))
        for line, then in expected.items():
            now = ask(line, store, folder)
            if line.startswith("audit"):
                if other := list(differences(then, now)):
                    print(f"note: {line}: {len(other)} results differ, first {other[0]}")
                then, now = outline(then), outline(now)
            elif line.startswith(("store save", "store withdraw", "store accept")):
                then = {key: then[key] for key in ("name", "number", "revision", "action") if key in then}
            if found := list(differences(then, now)):
                failed += 1
                print(f"BROKEN: {line}: {found[0]}")
    print(f"{len(expected) - failed} passed, {failed} failed")
    return failed


if __name__ == "__main__":
    sys.exit(bool(main()))
