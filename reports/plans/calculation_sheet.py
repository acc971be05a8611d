"""The calculation sheet of proposed settings: a row for each formula, and one for the value chosen."""

from functools import cache, partial

from ...planner import Proposal
from ...wording import Language, Text
from ..audits.phrases import Phrases
from ..tables import Table
from .headings import table, terms


def calculation_table(proposal: Proposal, lang: Language = "en") -> Table:
    words, rows = Phrases(proposal.study, lang), []
    # The same stages, principles and faults come up again and again.
    term, stage, place = terms(lang), cache(words.stage), cache(words.fault)
    principle = cache(partial(Text.say, lang=lang))
    for each in proposal.calculations:
        cell = each.relay, stage(each.function, each.stage), term(each.column)
        for tried in each.candidates:
            formula = tried.clause, tried.formula, tried.numbers, "≤" if tried.bound == "most" else "≥"
            use, fault = term(tried.use), tried.fault and place(tried.fault)
            rows.append([*cell, principle(tried.rule), *formula, round(tried.value, 4), None, use, fault])
        notes = words.sentences(each.notes)
        rows.append([*cell, term("chosen"), "", "", "", "", each.value, each.secondary, "", notes])
    columns = "relay stage setting rule clause formula numbers bound value secondary use remark"
    return table("calculation", columns, rows, lang)
