"""What is only proposed is counted apart, a waiver names its approver, and a setting reads as it is set."""

from dataclasses import replace

import pytest

from relaygraph.checker.rule_engine.sentences import sentence
from relaygraph.checker.rule_inputs.outcome import Outcome, Quantity
from relaygraph.checker.rules import RULES
from relaygraph.model import Audit, Check, Fault, Finding, PairResult, Study, Uncleared, Waiver
from relaygraph.model.audit import WrongTripTest
from relaygraph.reports.audits.audit_tables import findings_table, pairs_table, summary_table
from relaygraph.reports.audits.conclusion import conclusion
from relaygraph.reports.audits.phrases import Phrases
from relaygraph.reports.data import summary_data
from relaygraph.reports.tables import compared
from relaygraph.wording import Text


def registered(*proposed):
    check = Check(function="phase_current", stage=3, verdict="none", accepted=True)
    pair = PairResult(backup="A", primary="B", verdict="none", accepted=True)
    pairs = (
        replace(pair, primary=f"B{n}", checks=(replace(check, proposed=p),)) for n, p in enumerate(proposed)
    )
    return Audit(pairs=tuple(pairs))


def test_proposed_pairs_are_counted_apart():
    found, words = registered(True, True, False), Phrases(Study(), "zh")
    table = summary_table(words, found)
    assert table.headings[2:4] == ["其中已备案", "其中拟备案，待批准"]
    assert (words.verdict("none"), 3, 1, 2, 3) in map(tuple, table.rows)
    assert [row[3] for row in pairs_table(words, found).rows] == ["拟备案，待批准"] * 2 + ["已备案"]
    text = "".join(conclusion(words, found))
    assert "已备案的不配合：1 对" in text
    assert "拟备案、待批准的不配合：2 对" in text
    assert (summary_data(found)["accepted"], summary_data(found)["proposed"]) == (3, 2)


@pytest.mark.parametrize(("lang", "said"), [("en", "await approval: 2"), ("zh", "尚待批准的问题点：2 个")])
@pytest.mark.parametrize("outcome", ["uncleared", "incomplete", "awaiting_approval"])
def test_every_headline_says_that_points_await_approval(lang, said, outcome):
    lost = (Uncleared(fault=Fault(on="L")),) * (outcome == "uncleared")
    test = None if outcome == "incomplete" else WrongTripTest(modes="listed", places=1, uncleared=lost)
    found = replace(registered(True, True, False), wrong_trip_test=test)
    headline = conclusion(Phrases(Study(), lang), found)[0]
    assert (found.conclusion, said in headline, "未发现未备案" in headline) == (outcome, True, False)


def test_each_finding_names_the_approver_of_its_own_waiver():
    waivers = (
        Waiver(code="pc01", reason="终端线", approved_by="张工"),
        Waiver(code="PC01", subject="B", reason="终端线", approved_by="李工"),
    )
    one = Finding(
        code="PC01", clause="7.2.11.6", level="mandatory", status="waived", subject="A", waiver="终端线"
    )
    found, words = [one, replace(one, subject="B")], Phrases(Study(waivers=waivers), "zh")
    assert [row[-1] for row in findings_table(words, found).rows] == [
        f"豁免理由：终端线；豁免批准人：{name}" for name in ("张工", "李工")
    ]
    assert words.findings(found).endswith("张工（A）；豁免批准人：李工（B）")


def test_a_setting_reads_as_it_is_set():
    outcome = Outcome(quantity="pickup_a", value=2551.8, least=1.3 * 1962.6, times=(1.3, 1962.6))
    text = sentence(RULES["PC01"], outcome, Quantity(Text("rules.pickup_a"), "A"), "mandatory", True).say()
    assert all(each in text for each in ("2551.8 A", "2551.4 A", "1962.6 A"))
    assert compared(2551.8, 2551.38, "A") == ("2551.8", "2551.4")
    assert compared(1549, 1549.03, "A") == ("1549", "1549.03")
    assert compared(1500, 1548.76, "A") == ("1500", "1549")
