"""One cause is one item, the worst comes first, and figures read as on a setting sheet."""

from dataclasses import replace

import pytest

from relaygraph.loader import load_study
from relaygraph.model import Audit, Check, Fault, Finding, Loss, PairResult
from relaygraph.reports.audits.items import finding_items, point_items
from relaygraph.reports.audits.phrases import Phrases
from relaygraph.reports.audits.selection import findings, points
from relaygraph.reports.tables import quantity
from relaygraph.wording import Text
from support import REGRESSIONS

STUDY = load_study(REGRESSIONS / "rules" / "14-terminal")
WORDS = Phrases(STUDY, "en")
POINT = Check(function="phase_distance", stage=1, verdict="none")
BROKEN = Finding(code="PC09", clause="7.2.11.9", level="advisory", status="fail", subject="A", limit=1.2)


def audit_of(**checks):
    pairs = (PairResult(backup=name, primary="P", verdict="none", checks=own) for name, own in checks.items())
    return Audit(pairs=tuple(pairs))


def losing(mw, buses, saved=False):
    return (replace(POINT, loss=Loss(excess_mw=mw, buses=tuple(buses), saved_by_sequence=saved)),)


def test_points_go_by_harm():
    audit = audit_of(
        allowed=(replace(losing(50.0, "abc")[0], allowed_by="5.3.3"),),
        saved=losing(40.0, "abc", saved=True),
        one_bus=losing(None, "a"),
        two_buses=losing(None, "ab"),
        load=losing(2.0, "a"),
    )
    assert [p.pair.backup for p in points(audit)] == ["load", "two_buses", "one_bus", "saved", "allowed"]


def test_phase_and_earth_distance_of_one_number_are_one_item():
    others = replace(POINT, function="earth_distance"), replace(POINT, stage=2)
    items = point_items(points(audit_of(A=(POINT, *others), B=(POINT,))))
    assert [*map(WORDS.item_title, items)] == [
        "A phase distance I, earth distance I over P",
        "A phase distance II over P",
        "B phase distance I over P",
    ]


def test_findings_go_by_level_then_by_how_far_they_miss():
    found = (
        replace(BROKEN, subject="near", value=1.1),
        replace(BROKEN, subject="twice", value=600.0, limit=300.0),
        replace(BROKEN, subject="far", value=0.3),
        replace(BROKEN, subject="must", value=1.19, level="mandatory"),
    )
    assert [each.subject for each in findings(Audit(findings=found))] == ["must", "far", "twice", "near"]


def test_findings_that_lack_one_datum_are_one_item():
    def lacking(subject, column):
        missing = (Text.of("rules.no_column", id="T", column=column),)
        return replace(BROKEN, status="unknown", subject=subject, missing=missing)

    both, other = finding_items(
        [lacking("TH", "withstand_pu"), lacking("TL", "withstand_pu"), lacking("TL", "x")]
    )
    assert (WORDS.subjects(both), WORDS.findings(both)) == ("TH, TL", "'T' lacks withstand_pu.")
    assert WORDS.subjects(both, 1) == "TH and 1 more"
    assert len(other) == 1


def test_only_findings_that_say_the_same_share_an_item():
    def saying(subject, value):
        detail = Text.of("rules.compared_advisory", what="sensitivity", value=value, bound="at least 1.2")
        return replace(BROKEN, subject=subject, detail=detail)

    items = finding_items([saying("A", "0.82"), saying("B", "0.51"), saying("C", "0.82")])
    assert [*map(WORDS.subjects, items)] == ["A, C", "B"]


@pytest.mark.parametrize(
    ("value", "unit", "side", "text"),
    [
        (8208.1, "A", "up", "8209"),
        (1.1 * 1000, "A", "up", "1100"),
        (381.65, "A", None, "382"),
        (12.31, "A", "up", "12.4"),
        (6.059, "Ω", "down", "6.05"),
        (0.2779, "Ω", "down", "0.277"),
        (0.0, "A", None, "0"),
    ],
)
def test_figures(value, unit, side, text):
    assert quantity(value, unit, side) == text


@pytest.mark.parametrize(
    ("fault", "english", "chinese"),
    [
        (Fault(on="SH", at=0), "close-in on SH at S", "SH 的 S 侧出口"),
        (Fault(on="SH", at=1), "at the end of SH at H", "SH 末端（H 侧）"),
        (Fault(on="T", at=0), "at the high side of T", "T 高压侧"),
        (Fault(on="T", at=1, toward="L"), "at the low side of T", "T 低压侧"),
    ],
)
def test_the_ends_have_names(fault, english, chinese):
    assert (WORDS.place(fault), Phrases(STUDY, "zh").place(fault)) == (english, chinese)
