"""relaygraph rules"""

import click

from ...wording import Text
from ..options import Session, common


@click.command("rules")
@click.argument("which", nargs=-1)
@common
def command(session: Session, which: tuple[str, ...]) -> None:
    """List the setting rules, or explain one.

    WHICH is a code (PC06), the start of one (PC) or a clause (7.2.11).
    """
    from ...checker.rule_engine import RuleSet
    from ...reports.tables import Table

    rules, lang = RuleSet(select=which).chosen(), session.lang
    if session.wants_json:
        worded = [
            {
                "code": rule.code,
                "clause": rule.clause,
                "level": rule.level,
                "title": rule.title.say(lang),
                "explanation": rule.explanation.say(lang),
            }
            for rule in rules
        ]
        session.json({"rules": worded})
    elif len(rules) == 1:
        (rule,) = rules
        words = {"title": rule.title, "explanation": rule.explanation, "level": Text(f"rules.{rule.level}")}
        session.say(Text.of("rules.heading", code=rule.code, clause=rule.clause, **words))
    else:
        title, *headings = (
            Text(f"rules.{key}").say(lang) for key in ("rules", "code", "clause", "level", "title")
        )
        rows = [(r.code, r.clause, Text(f"rules.{r.level}").say(lang), r.title.say(lang)) for r in rules]
        session.table(Table("rules", title, tuple(headings), rows))
