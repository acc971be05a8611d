"""Ladybug, in a file or in memory."""

import csv
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .database import Row, Tables, nodes_first
from .schema import NODES, RELATIONSHIPS, Columns

_TYPES = {str: "STRING", float: "DOUBLE", int: "INT64", bool: "BOOLEAN"}
_CSV = "auto_detect=false, parallel=false, header=false, escape='\"'"


class Connection:
    def __init__(self, path: Path | None = None) -> None:
        import ladybug

        self._database = ladybug.Database(
            path, buffer_pool_size=1 << 29, max_db_size=1 << 30, max_num_threads=1
        )
        self._connection = ladybug.Connection(self._database)

    def run(self, query: str, /, **parameters: Any) -> Sequence[Row]:
        result: Any = self._connection.execute(query, parameters)
        with result:
            return result.get_all()

    def declare(self, tables: Collection[str]) -> None:
        for name in (name for name in tables if name in NODES):
            self.run(f"CREATE NODE TABLE {name}(key INT64 PRIMARY KEY, graph INT64{_declared(NODES[name])})")
        links = [RELATIONSHIPS[name] for name in tables if name not in NODES]
        for kind, columns in {link.type: link.columns for link in links}.items():
            ends = ", ".join(f"FROM {link.start} TO {link.end}" for link in links if link.type == kind)
            self.run(f"CREATE REL TABLE {kind}({ends}{_declared(columns)})")

    def load(self, tables: Tables) -> None:
        # CSV is Ladybug's quickest way in that needs no further library.
        with TemporaryDirectory(prefix="relaygraph-") as folder:
            for name, rows in nodes_first(tables):
                if rows:
                    path = Path(folder) / f"{name}.csv"
                    with path.open("w", encoding="utf-8", newline="") as file:
                        csv.writer(file, lineterminator="\n").writerows(rows)
                    literal = path.as_posix().replace("'", "\\'")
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
