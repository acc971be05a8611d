"""A connection to Ladybug, the embedded database."""

import csv
import glob
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from .database import Row, Tables, nodes_first
from .paths import temporary_folder
from .schema import NODES, RELATIONSHIPS, Columns

_TYPES = {str: "STRING", float: "DOUBLE", int: "INT64", bool: "BOOLEAN"}
_CSV = "auto_detect=false, parallel=false, header=false, escape='\"'"


class Connection:
    def __init__(self, path: Path | None = None, *, read_only: bool = False) -> None:
        import ladybug

        # Left to itself, Ladybug maps 8 TB of address space. The limit must be a power of two.
        size = path.stat().st_size if path and path.exists() else 0
        limit = 1 << (max(30, size.bit_length() + 2) if path else 26)
        self._database = ladybug.Database(
            path, read_only=read_only, buffer_pool_size=1 << 30, max_db_size=limit, max_num_threads=1
        )
        self._connection = ladybug.Connection(self._database)

    def run(self, query: str, /, **parameters: Any) -> Sequence[Row]:
        result: Any = self._connection.execute(query, parameters)
        with result:
            return result.get_all()

    def tables(self) -> set[str]:
        return {name for (name,) in self.run("CALL show_tables() RETURN name")}

    def declare(self, tables: Collection[str]) -> None:
        for name in (name for name in tables if name in NODES):
            self.run(f"CREATE NODE TABLE {name}(key INT64 PRIMARY KEY, graph INT64{_declared(NODES[name])})")
        links = [RELATIONSHIPS[name] for name in tables if name not in NODES]
        for kind, columns in {link.type: link.columns for link in links}.items():
            ends = ", ".join(f"FROM {link.start} TO {link.end}" for link in links if link.type == kind)
            self.run(f"CREATE REL TABLE {kind}({ends}{_declared(columns)})")

    def load(self, tables: Tables) -> None:
        # CSV is Ladybug's quickest way in that needs no further library.
        with temporary_folder() as folder:
            for name, rows in nodes_first(tables):
                if rows:
                    path = Path(folder) / f"{name}.csv"
                    with path.open("w", encoding="utf-8", newline="") as file:
                        csv.writer(file, lineterminator="\n").writerows(rows)
                    # Ladybug takes the path for a pattern, and a user's folder may have brackets in its name.
                    literal = glob.escape(path.as_posix()).replace("\\", "\\\\").replace("'", "\\'")
                    link = RELATIONSHIPS.get(name)
                    ends = f", from='{link.start}', to='{link.end}'" if link else ""
                    self.run(f"COPY {link.type if link else name} FROM '{literal}' ({_CSV}{ends})")

    def close(self) -> None:
        self._connection.close()
        self._database.close()


def _declared(columns: Columns) -> str:
    return "".join(f", `{name}` {_TYPES[kind]}" for name, kind in columns.items())


@contextmanager
def in_memory(tables: Tables) -> Iterator[Connection]:
    with closing(Connection()) as connection:
        connection.declare(tables)
        connection.load(tables)
        yield connection
