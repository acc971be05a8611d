import json
from typing import Any

import click

from ..options import Session, common


def _parameters(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, Any]:
    found = {}
    for each in given:
        name, equals, value = each.partition("=")
        if not (name and equals) or name in found:
            raise click.BadParameter(f"write NAME=VALUE, and each name once: {each!r}")
        try:
            found[name] = json.loads(value, parse_constant=str)
        except ValueError:
            found[name] = value
    return found


parameter_option = click.option(
    "--param",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_parameters,
    help='The value of $NAME: JSON, such as 0.5, true or "101", or else text.',
)


@click.command("cypher")
@click.argument("query")
@parameter_option
@common
def cypher(session: Session, query: str, parameters: dict[str, Any]) -> None:
    """Run a Cypher QUERY that only reads. With - as QUERY, it comes from standard input."""
    from ...queries import StoreError, open_store
    from ...queries.outside import run_cypher
    from ...queries.outside.values import as_data, literal
    from ...queries.store.as_current import edited_studies
    from ...reports.tables import Table
    from ...wording import Text, say

    if not session.store:
        raise StoreError(Text.of("store_cli.no_store"))
    if query == "-":
        with click.open_file("-", "rb") as stream:
            query = stream.read().decode("utf-8-sig", "surrogateescape")
    with open_store(session.store) as store:
        columns, rows = run_cypher(store, query, parameters)
        edited = edited_studies(store)
    for name in edited:
        session.warn(say("outside.outdated", session.lang, name=name))
    if session.wants_json:
        data = {"columns": columns, "rows": [dict(zip(columns, as_data(r), strict=True)) for r in rows]}
        session.json(data | ({"unsaved": edited} if edited else {}))
    else:
        cells = [[each if type(each) in (str, int) else literal(each) for each in row] for row in rows]
        session.table(Table("", say("outside.rows", session.lang, count=len(rows)), columns, cells))
