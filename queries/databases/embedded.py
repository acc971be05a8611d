"""A connection to Ladybug, the embedded database."""

import csv
import ctypes
import glob
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import date
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

from ...wording import Text
from .database import BAD_VALUE, Rejected, Row, StoreError, Tables, first_line, nodes_first
from .paths import temporary_folder
from .schema import NODES, RELATIONSHIPS, SLIM_WIDTH, Columns, node_columns

TABLES = (*NODES, *RELATIONSHIPS)
_TYPES = {str: "STRING", float: "DOUBLE", int: "INT64", bool: "BOOLEAN", date: "DATE"}
_CSV = "auto_detect=false, parallel=false, header=false, escape='\"'"


def engine() -> ModuleType:
    try:
        import ladybug
    except (ImportError, OSError) as error:
        raise StoreError(Text.of("engines.no_ladybug", reason=first_line(error))) from None
    return ladybug


def has_engine() -> bool:
    try:
        engine()
    except StoreError:
        return False
    return True


class Connection:
    def __init__(self, path: Path | None = None, *, read_only: bool = False) -> None:
        ladybug = engine()
        # Left to itself, Ladybug maps 8 TB of address space. The limit must be a power of two.
        size = path.stat().st_size if path and path.exists() else 0
        limit = 1 << (max(30, size.bit_length() + 2) if path else 26)
        self._database = ladybug.Database(
            path,
            read_only=read_only,
            buffer_pool_size=1 << 30,
            max_db_size=limit,
            max_num_threads=1,
            auto_checkpoint=False,
        )
        self._connection = ladybug.Connection(self._database)
        self._log_failed = False
        self.extended: set[str] = set()  # the kinds of relationship that `load` has added to

    def run(self, query: str, /, **parameters: Any) -> Sequence[Row]:
        try:
            result: Any = self._connection.execute(query, parameters)
        except RuntimeError as error:
            self._log_failed |= "Cannot write to file" in str(error) and ".wal" in str(error)
            raise
        with result:
            return result.get_all()

    def ask(self, query: str, parameters: dict[str, Any]) -> tuple[Sequence[str], Sequence[Row]]:
        try:
            result: Any = self._connection.execute(query, parameters)
        except (RuntimeError, IndexError, *BAD_VALUE) as error:
            raise Rejected(str(error)) from None
        with result:
            return result.get_column_names(), result.get_all()

    def tables(self) -> set[str]:
        return {name for (name,) in self.run("CALL show_tables() RETURN name")}

    def lacking(self, tables: Collection[str] = TABLES, *, slim: bool = False) -> list[str]:
        """The statements that add what the database lacks of these tables. Nothing is ever dropped."""
        present, statements = self.tables(), []
        for name in (name for name in tables if name in NODES):
            if name in present:
                statements += self._lacking_columns(name, NODES[name])
            else:
                own = node_columns(name, SLIM_WIDTH.get(name) if slim else None)
                columns = _declared({column: kind for column, kind in own.items() if column != "key"})
                statements.append(f"CREATE NODE TABLE {name}(key INT64 PRIMARY KEY{columns})")
        links = [RELATIONSHIPS[name] for name in tables if name not in NODES]
        for kind in dict.fromkeys(link.type for link in links):
            own = [link for link in links if link.type == kind]
            ends = dict.fromkeys(f"FROM {link.start} TO {link.end}" for link in own)
            columns = {name: held for link in own for name, held in link.columns.items()}
            if kind in present:
                joined = {
                    f"FROM {a} TO {b}" for a, b, *_ in self.run(f"CALL show_connection('{kind}') RETURN *")
                }
                statements += self._lacking_columns(kind, columns)
                statements += [f"ALTER TABLE {kind} ADD {each}" for each in ends if each not in joined]
            else:
                statements.append(f"CREATE REL TABLE {kind}({', '.join(ends)}{_declared(columns)})")
        return statements

    def _lacking_columns(self, table: str, columns: Columns) -> list[str]:
        present = {name for (name,) in self.run(f"CALL table_info('{table}') RETURN name")}
        return [
            f"ALTER TABLE {table} ADD `{name}` {_type(kind)}"
            for name, kind in columns.items()
            if name not in present
        ]

    def declare(self, tables: Collection[str] = TABLES, *, slim: bool = False) -> None:
        for statement in self.lacking(tables, slim=slim):
            self.run(statement)

    def load(self, tables: Tables) -> None:
        # CSV is Ladybug's quickest way in that needs no further library.
        with temporary_folder() as folder:
            for name, rows in nodes_first(tables):
                link, path = RELATIONSHIPS.get(name), Path(folder) / f"{name}.csv"
                columns = link.columns if link else node_columns(name, len(rows[0]))
                source, options = _staged(path, rows, [*((int, int) if link else ()), *columns.values()])
                if link:
                    if self.run(f"MATCH (:{link.start})-[:{link.type}]->(:{link.end}) RETURN 1 LIMIT 1"):
                        self.extended.add(name)
                    options += [f"from='{link.start}'", f"to='{link.end}'"]
                # An upgraded file has its columns in another order than the schema.
                names = ", ".join(f"`{column}`" for column in columns)
                ending = f" ({', '.join(options)})" if options else ""
                self.run(f"COPY {link.type if link else name}({names}) FROM {source}{ending}")

    def close(self) -> None:
        if self._log_failed:
            # On a full disk Ladybug would write its log again as it closes, and abort the whole program.
            # So it is never closed, not even at exit. Only a draft is written to, and that is thrown away.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(self))
            return
        self._connection.close()
        self._database.close()


def quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def pattern(path: Path) -> str:
    """Ladybug takes a path to read for a pattern, and a user's folder may have brackets in its name."""
    return quoted(glob.escape(path.as_posix()))


def _staged(path: Path, rows: Sequence[Row], kinds: list[Any]) -> tuple[str, list[str]]:
    """Writes the rows, and gives the source and the options with which COPY takes them."""
    lists = {n for n, kind in enumerate(kinds) if get_args(kind)}
    mark = ""
    if lists:
        # Ladybug's own notation for lists loses commas, quotes and spaces in their items.
        used = {letter for row in rows for n in lists for item in row[n] or () for letter in str(item)}
        mark = next(chr(code) for code in count(0xE000) if chr(code) not in used)
        rows = [
            [
                mark.join(["_", *(f"_{item}" for item in cell)]) if n in lists and cell is not None else cell
                for n, cell in enumerate(row)
            ]
            for row in rows
        ]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    if not lists:
        return pattern(path), [_CSV]
    headers = ", ".join(f"c{n} {'STRING' if n in lists else _type(kind)}" for n, kind in enumerate(kinds))
    cells = ", ".join(
        f"CAST(list_transform(list_slice(string_split(c{n}, '{mark}'), 2, -1), "
        f"item -> substring(item, 2, size(item))) AS {_type(kind)})"
        if n in lists
        else f"c{n}"
        for n, kind in enumerate(kinds)
    )
    return f"(LOAD WITH HEADERS ({headers}) FROM {pattern(path)} ({_CSV}) RETURN {cells})", []


def _type(kind: Any) -> str:
    return f"{_TYPES[get_args(kind)[0]]}[]" if get_args(kind) else _TYPES[kind]


def _declared(columns: Columns) -> str:
    return "".join(f", `{name}` {_type(kind)}" for name, kind in columns.items())


@contextmanager
def in_memory(tables: Tables | None = None) -> Iterator[Connection]:
    """With just these tables, their rows and the columns that walks need, or else with all tables, empty."""
    with closing(Connection()) as connection:
        connection.declare(TABLES if tables is None else tables, slim=tables is not None)
        if tables:
            connection.load(tables)
        yield connection
