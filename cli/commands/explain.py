import click

from ..options import Session, common, study_options, with_options


@click.command("explain")
@click.argument("source", metavar="STUDY")
@click.argument("backup")
@click.argument("primary")
@study_options
@common
def command(session: Session, source: str, backup: str, primary: str, **options: float | None) -> None:
    """Show the calculation behind one pair's verdict, with its numbers."""
    from ...checker import check_pair
    from ...reports.audits.explanation import explanation_text
    from ...reports.audits.phrases import Phrases
    from ...reports.data import pair_data

    study = with_options(session.study(source), **options)
    named = (source, "--store", session.store) if session.revision and session.store else (source,)
    pair, words = check_pair(study, backup, primary, store=session.store), Phrases(study, session.lang, named)
    text = explanation_text(words, pair) + ("\n\n" + words.say("given_only")) * bool(study.fault_results)
    if session.wants_json:
        session.json(pair_data(pair, session.lang) | {"explanation": text})
    else:
        for line in text.split("\n"):
            inner = line.startswith(" ")
            session.say(
                line.strip(), style=None if inner else "bold", indent=2 * inner, wrap="--sequence" not in line
            )
