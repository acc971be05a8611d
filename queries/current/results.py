"""An audit's verdicts, checks and findings in the graph, and the slim copy of an earlier revision."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from ...model import Audit, Check, Finding, Study
from ..databases.database import Transaction
from ..databases.schema import result_paths
from ..graph.study_graph import graph_tables, pair_rows, verdict_rows
from ..pairs.stored import stored_pairs
from .cells import cell
from .changes import fresh_keys, give_keys, set_properties
from .fetching import file_tables
from .standing import Standing
from .summary import Summary, count_pairs, fingerprint, summary

_PAIRS = "MATCH (:RgRelay {graph: $graph})-[pair:BACKS_UP]->(:RgRelay)"


def write_results(transaction: Transaction, graph: int, study: Study, audit: Audit, number: int) -> None:
    """Replace the graph's results by this audit of `study`, which may have edits that are not yet saved.

    The study's own nodes are left as they are. A frozen copy, or a graph of format 1, gets only the verdicts.
    """
    about = summary(transaction, graph)
    keys = _relay_keys(transaction, graph, study, about)
    pairs = [pair for pair in audit.pairs if pair.backup in keys and pair.primary in keys]
    transaction.run(f"{_PAIRS} DELETE pair", graph=graph)
    tables = {"backs_up": verdict_rows(keys, pairs, number)}
    if about:
        drop_results(transaction, graph)
        own = graph, about.name, number
        checks = ((pair, check) for pair in pairs for check in pair.checks)
        tables |= {name: [] for name in ("RgCheck", "has_check", "against", "RgFinding", "has_finding")}
        for (pair, check), key in zip(checks, fresh_keys(graph, set()), strict=False):
            tables["RgCheck"].append((key, *own, pair.backup, pair.primary, *_cells(check)))
            tables["has_check"].append((keys[pair.backup], key))
            tables["against"].append((key, keys[pair.primary]))
        for finding, key in zip(audit.findings, fresh_keys(graph, set()), strict=False):
            tables["RgFinding"].append((key, *own, *_cells(finding)))
            if finding.relay and finding.relay in keys:
                tables["has_finding"].append((keys[finding.relay], key))
        # With a relay's node gone, the graph does not show all of this study's pairs.
        checksum = fingerprint(study) if len(pairs) == len(audit.pairs) else None
        set_summary(transaction, graph, about, Summary(about.name, checksum, number, len(pairs)))
    transaction.load(tables)


def results_hold(transaction: Transaction, graph: int, study: Study) -> bool:
    """Whether the graph has results, and they were found for this study, whatever its register.

    A frozen copy or a graph of format 1 is never edited, so any verdicts that it has hold.
    """
    if about := summary(transaction, graph):
        whole = about.audit is not None and about.pairs == count_pairs(transaction, graph)
        return whole and about.checksum == fingerprint(study)
    return bool(transaction.run(f"{_PAIRS} WHERE pair.verdict IS NOT NULL RETURN 1 LIMIT 1", graph=graph))


def clear_results(transaction: Transaction, graph: int) -> None:
    """The pairs stay, without verdicts. Distant ones were results, and go."""
    about = summary(transaction, graph)
    judged = f"{_PAIRS} WHERE pair.verdict IS NOT NULL"
    transaction.run(f"{judged} AND pair.behind IS NULL DELETE pair", graph=graph)
    blanks = ", ".join(f"pair.{name} = NULL" for name in ("verdict", "accepted", "margin_s", "audit"))
    transaction.run(f"{judged} SET {blanks}", graph=graph)
    if about:
        drop_results(transaction, graph)
        # Without a checksum, the next `write_study` finds the pairs anew.
        set_summary(
            transaction, graph, about, Summary(about.name, None, None, count_pairs(transaction, graph))
        )


def freeze(transaction: Transaction, into_graph: int, study: Study, audit: Audit | None, number: int) -> None:
    """Fill an empty graph with what format 1 kept of a revision, with the verdicts of audit `number`.

    Its nodes have no `study`, so queries by name pass them by. `questions.answers.answer` answers on it,
    also in a scratch transaction: that is how to ask of a revision that has no graph.
    """
    transaction.load(graph_tables(study, into_graph, stored=True))
    keys = {relay.id: key for key, relay in enumerate(study.relays, into_graph)}
    if audit:
        rows = verdict_rows(keys, audit.pairs, number)
    else:
        rows = pair_rows(keys, stored_pairs(transaction, into_graph, study))
    transaction.load({"backs_up": rows})


def drop_results(transaction: Transaction, graph: int) -> None:
    for label in ("RgCheck", "RgFinding"):
        transaction.run(f"MATCH (n:{label} {{graph: $graph}}) DETACH DELETE n", graph=graph)


def unaccept(transaction: Transaction, graph: int, pairs: Iterable[tuple[str, str]]) -> None:
    """These pairs do not count as accepted, until an audit finds that they still are."""
    if not (named := [list(pair) for pair in pairs]):
        return
    for match, ends in (
        ("(a:RgRelay {graph: $graph})-[n:BACKS_UP]->(b:RgRelay)", "[a.id, b.id]"),
        ("(n:RgCheck {graph: $graph})", "[n.backup, n.`primary`]"),
    ):
        query = f"MATCH {match} WHERE n.accepted AND {ends} IN $pairs SET n.accepted = false"
        transaction.run(query, graph=graph, pairs=named)


def set_summary(transaction: Transaction, graph: int, before: Summary | None, after: Summary) -> None:
    if before is None:
        transaction.load({"RgStudy": [(graph, graph, *after)]})
        return
    values = zip(("study", "checksum", "audit", "pairs"), before, after, strict=True)
    set_properties(transaction, "RgStudy", {graph: {name: new for name, old, new in values if new != old}})


def _relay_keys(transaction: Transaction, graph: int, study: Study, about: Summary | None) -> dict[str, int]:
    """A relay that was added by hand joins the graph here, so that its pairs can be shown."""
    query = "MATCH (n:RgRelay {graph: $graph}) WHERE n.key IS NOT NULL RETURN n.id, n.key"
    keys = {str(id): key for id, key in transaction.run(query, graph=graph)}
    if about and study.relay.keys() - keys.keys():
        standing = Standing(transaction, graph, about.name)
        added = [node for node in standing.nodes["RgRelay"] if not node.values.keys() >= {"key", "graph"}]
        if file_tables(transaction) is None:
            given = dict(zip(added, fresh_keys(graph, standing.keys("RgRelay")), strict=False))
            give_keys(transaction, "RgRelay", given, graph)
        else:
            given = {node: node.handle for node in added}
            set_properties(transaction, "RgRelay", {key: {"graph": graph} for key in given.values()})
        keys |= {str(node.values.get("id")): key for node, key in given.items()}
    return keys


@cache
def _paths(model: type[Check | Finding]) -> tuple[tuple[tuple[str, ...], type], ...]:
    return tuple(result_paths(model).values())


def _cells(result: Check | Finding) -> Iterator[Any]:
    for path, kind in _paths(type(result)):
        value: Any = result
        for step in path:
            if (value := getattr(value, step)) is None:
                break
        yield None if value is None else cell(value, kind)
