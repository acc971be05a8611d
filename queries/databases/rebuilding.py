"""Rebuilding a Ladybug file, which by itself never shrinks and keeps the bytes of what was deleted.

Ladybug's EXPORT DATABASE refuses a relationship that joins more than one pair of labels, so the tables go
over one by one, a user's own among them.
"""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from .embedded import Connection, pattern, quoted
from .paths import reachable, temporary_folder

GROWTH = 1.5
SLACK_BYTES = 2 << 20
_EXTENDED_BYTES = 1 << 20  # what a checkpoint writes anew of a kind of relationship, however few are added
_NOTE = "relaygraph: bytes when last built: "


def will_be_overgrown(connection: Connection) -> bool:
    """By the next checkpoint, which for a small file takes as long as rebuilding it."""
    return bool(connection.extended) and is_overgrown(connection, len(connection.extended) * _EXTENDED_BYTES)


def is_overgrown(connection: Connection, more_bytes: int = 0) -> bool:
    """Ladybug does not count its waste, so all growth is suspect. Rebuilds get rarer as the file grows."""
    notes = connection.run("CALL show_tables() WHERE name = 'RgStore' RETURN comment")
    built = notes[0][0].removeprefix(_NOTE)
    return _bytes(connection) + more_bytes > GROWTH * (int(built) if built.isdecimal() else 0) + SLACK_BYTES


def note_size(connection: Connection) -> None:
    connection.run(f"COMMENT ON TABLE RgStore IS '{_NOTE}{_bytes(connection)}'")
    connection.run("CHECKPOINT")


def _bytes(connection: Connection) -> int:
    return connection.run("CALL file_info() RETURN *")[0][0] * 4096


def rebuild(old: Connection, target: Path) -> None:
    with (
        temporary_folder() as folder,
        reachable(target, keep_changes=True) as path,
        closing(Connection(path)) as new,
    ):
        new.run("BEGIN TRANSACTION")
        for number, (table, match, cells, ends) in enumerate(_declared_parts(old, new)):
            counting = f"{match} RETURN count(*)"
            if (expected := old.run(counting)) == [[0]]:
                continue
            rows = Path(folder) / f"{number}.parquet"
            old.run(f"COPY ({match} RETURN {cells}) TO {quoted(rows.as_posix())}")
            new.run(f"COPY `{table}` FROM {pattern(rows)} {ends}")
            if new.run(counting) != expected:
                raise RuntimeError(f"{table}: {new.run(counting)[0][0]} / {expected[0][0]}")
        new.run("COMMIT")
        new.run("CHECKPOINT")
        note_size(new)


def _declared_parts(old: Connection, new: Connection) -> Iterator[tuple[str, str, str, str]]:
    """Declares each table in `new`, nodes first. Gives its name, MATCH, RETURN and the options of COPY."""
    for table, kind in old.run("CALL show_tables() RETURN name, type ORDER BY type, id"):
        info = old.run(f"CALL table_info({quoted(table)}) RETURN *")
        columns = [
            f"`{name}` {held}" + ("" if default in ("NULL", "") else f" DEFAULT {default}")
            for _, name, held, default, _ in info
        ]
        cells = [f"n.`{name}`" for _, name, *_ in info]
        if kind == "NODE":
            key = next(name for _, name, _, _, is_key in info if is_key)
            new.run(f"CREATE NODE TABLE `{table}`({', '.join(columns)}, PRIMARY KEY(`{key}`))")
            yield table, f"MATCH (n:`{table}`)", ", ".join(cells), ""
            continue
        joined = old.run(f"CALL show_connection({quoted(table)}) RETURN *")
        ends = [f"FROM `{start}` TO `{end}`" for start, end, *_ in joined]
        new.run(f"CREATE REL TABLE `{table}`({', '.join([*ends, *columns])})")
        for start, end, start_key, end_key in joined:
            yield (
                table,
                f"MATCH (a:`{start}`)-[n:`{table}`]->(b:`{end}`)",
                ", ".join([f"a.`{start_key}`", f"b.`{end_key}`", *cells]),
                f"(from={quoted(start)}, to={quoted(end)})",
            )
