"""The tables of a pandapower network as plain rows.

A JSON file is read as data. pandapower's own reader imports the classes that a file names.
"""

import json
import os
from pathlib import Path
from typing import Any

from ....model import InputError
from ....wording import Text
from ...files import limits

Rows = dict[int, dict[str, Any]]


def network_tables(network: Any) -> dict[str, Rows]:
    """Each table's rows by index, without their blank cells. `network` is a path or a `pandapowerNet`."""
    if not isinstance(network, str | os.PathLike):
        frames = {name: frame for name, frame in network.items() if hasattr(frame, "columns")}
        return _rows(
            {name: frame.to_json(orient="split", double_precision=15) for name, frame in frames.items()}
        )
    path = Path(network)
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(Text.of("importing.too_large", path=str(path), mb=limits.FILE_BYTES // 10**6))
        content = json.loads(path.read_bytes())["_object"]
        content = json.loads(content) if isinstance(content, str) else content
        frames = {
            n: f["_object"]
            for n, f in content.items()
            if isinstance(f, dict) and f.get("_class") == "DataFrame"
        }
        tables = _rows(frames)
    except InputError:
        raise
    except OSError as error:
        raise InputError(Text.of("importing.unreadable", path=str(path), reason=error.strerror)) from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(Text.of("importing.not_json", path=str(path))) from error
    if not tables.get("bus"):
        raise InputError(Text.of("importing.not_json", path=str(path)))
    return tables


def _rows(frames: dict[str, str]) -> dict[str, Rows]:
    tables = {}
    for name, text in frames.items():
        frame = json.loads(text)
        if not name.startswith(("res_", "_")) and "columns" in frame:
            rows = (dict(zip(frame["columns"], row, strict=True)) for row in frame["data"])
            tables[name] = {
                index if isinstance(index, int) else place: {
                    k: v for k, v in row.items() if v is not None and v == v
                }
                for place, (index, row) in enumerate(zip(frame["index"], rows, strict=True))
            }
    return tables
