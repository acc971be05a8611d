"""The calculation sheet of proposed settings: a row for each formula, and one for the value chosen."""

from ...planner import Proposal
from ...wording import Language, Text
from ..audits.phrases import Phrases
from ..tables import Table
from .headings import table


def calculation_table(proposal: Proposal, lang: Language = "en") -> Table:
    words, rows = Phrases(proposal.study, lang), []
    for each in proposal.calculations:
        cell = each.relay, words.stage(each.function, each.stage), Text(f"planner_tables.{each.column}")
        for tried in each.candidates:
            formula = tried.formula, tried.numbers, "≤" if tried.bound == "most" else "≥"
            use, fault = Text(f"planner_tables.{tried.use}"), tried.fault and words.fault(tried.fault)
            rows.append([*cell, tried.rule, tried.clause, *formula, round(tried.value, 4), None, use, fault])
        chosen, notes = Text("planner_tables.chosen"), words.sentences(each.notes)
        rows.append([*cell, chosen, "", "", "", "", each.value, each.secondary, "", notes])
    columns = "relay stage setting rule clause formula numbers bound value secondary use remark"
    return table("calculation", columns, rows, lang)
