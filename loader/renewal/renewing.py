"""A fresh import joined with the study that the user has kept."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...model import Relay, Study
from ...wording import Language, Text
from ..grids.common.feeding import Feeding
from ..schemes.proposal import counted
from ..study_format.tables import TABLES
from .fitting import Fitted
from .network import NETWORK, Change, by_name, changes, renewed_network
from .supplied_values import SuppliedValues


@dataclass(frozen=True, slots=True)
class Renewal:
    """`left_over` has the old rows that the study lacks or holds only in part, by table."""

    study: Study
    changes: tuple[Change, ...]
    left_over: Mapping[str, Sequence[Any]]
    new_relays: tuple[str, ...]
    remarks: tuple[Text, ...]


def renew(old: Study, new: Study, lang: Language = "en") -> Renewal:
    """Rows are matched by their ids. The questions that arise are worded in `lang`."""
    supplied = SuppliedValues(old, new, lang)
    network = renewed_network(old, new, supplied)
    changed = tuple(changes(old, network))
    fitted = Fitted(old, network, supplied)
    tables, left_over = fitted.tables, fitted.left_over
    if changed and old.fault_results:
        # They would stand in for the calculation of a network that they no longer describe.
        tables["fault_results"], left_over["fault_results"] = (), list(old.fault_results)
    added = tuple(_new_relays(old, new))
    asked = [each for each in new.questions if each not in supplied.closed]
    questions = (*asked, *fitted.questions({each.reason for each in new.questions}), *supplied.raised)
    study = replace(
        network,
        **tables | {"relays": (*tables["relays"], *added)},
        questions=tuple(dict.fromkeys(questions)),
        options=replace(old.options, ratios=new.options.ratios),
        origin=old.origin,
    )
    remarks = [
        *_summary(changed),
        Text.of(
            "renewal.kept", relays=len(tables["relays"]), stages=len(study.stages), values=len(supplied.kept)
        ),
        *counted("renewal.review", _on_changed(tables["relays"], changed)),
        *counted("renewal.new_relays", [relay.id for relay in added]),
        *counted("renewal.answered", _answered_unseen(study, changed)),
        *counted("renewal.asked", [each.item for each in supplied.raised]),
        *(_listed("left_over", name, [name_of(name, r) for r in rows]) for name, rows in left_over.items()),
    ]
    for table in NETWORK:
        after = by_name(network, table)
        if gone := [row for name, row in by_name(old, table).items() if name not in after]:
            left_over[table] = gone
    return Renewal(study, changed, dict(left_over), tuple(relay.id for relay in added), tuple(remarks))


def name_of(table: str, row: Any) -> str:
    columns = ("subject", "item") if table == "questions" else TABLES[table].identity
    return " ".join(str(value) for column in columns if (value := getattr(row, column)))


def _new_relays(old: Study, new: Study) -> Iterator[Relay]:
    """A bay that was there and fed, and had no relay, was left so by the user."""
    feeding, taken = Feeding(old), set(old.relay)
    for relay in new.relays:
        was_there = relay.element in old.element and relay.bus in old.element[relay.element].buses
        if (relay.element, relay.bus) in old.relays_on or (was_there and feeding.forward(relay)):
            continue
        # Never the id of an old relay, whose notices and register would pass to it.
        name, number = relay.id, 1
        while name in taken or (number > 1 and name in new.relay):
            name = f"{relay.id} ({(number := number + 1)})"
        taken.add(name)
        yield replace(relay, id=name)


def _summary(changed: Sequence[Change]) -> list[Text]:
    groups: dict[tuple[str, str], dict[str, None]] = {}
    for each in changed:
        groups.setdefault((each.kind, each.table), {})[each.subject] = None
    found = [_listed(kind, table, list(names)) for (kind, table), names in groups.items()]
    return found or [Text("renewal.unchanged")]


def _listed(entry: str, table: str, names: Sequence[str]) -> Text:
    return Text.of(f"renewal.{entry}", table=Text(f"renewal.{table}"), rows=counted("renewal.rows", names)[0])


def _on_changed(relays: Sequence[Relay], changed: Sequence[Change]) -> list[str]:
    elements = {each.subject for each in changed if each.kind == "changed" and each.table != "buses"}
    return [relay.id for relay in relays if relay.element in elements]


def _answered_unseen(study: Study, changed: Sequence[Change]) -> list[str]:
    """New plant whose questions an answer closes that was given before it was there."""
    added = {(each.table, each.subject) for each in changed if each.kind == "added"}
    still_open = set(study.open_questions)
    closed = (each for each in study.questions if each not in still_open)
    return list(dict.fromkeys(q.subject for q in closed if q.subject and (q.table, q.subject) in added))
