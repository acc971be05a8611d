from typing import Any

import click

from ..options import Session, common, step_option, with_options


@click.command("fault")
@click.argument("source", metavar="STUDY")
@click.option("--on", required=True, help="The faulted line, transformer or bus.")
@click.option("--at", type=float, default=0.0, help="0 to 1, from from_bus or the high side. Default: 0.")
@click.option(
    "--type", type=click.Choice(["3ph", "2ph", "1ph", "2ph-earth"]), default="3ph", help="Default: 3ph."
)
@click.option("--mode", help="A listed mode, or one spelt out as 'weak;out=L1;earthed=L2'.")
@click.option("--open", multiple=True, metavar="RELAY", help="This relay's breaker is already open.")
@click.option("--toward", metavar="BUS", help="The side of a transformer that --at 1 stands for.")
@click.option("--resistance", "resistance_ohm", type=float, default=0.0, metavar="OHM", help="Of the fault.")
@click.option("--sequence", is_flag=True, help="Step through the trips until the fault is cleared.")
@click.option("--fail", multiple=True, metavar="RELAY", help="In the sequence, its breaker does not open.")
@click.option(
    "--fail-relay", multiple=True, metavar="RELAY", help="In the sequence, it alone does not pick up."
)
@step_option
@common
def command(
    session: Session,
    source: str,
    sequence: bool,
    fail: tuple[str, ...],
    fail_relay: tuple[str, ...],
    time_step_s: float | None,
    **where: Any,
) -> None:
    """Calculate what every relay of STUDY measures for one fault."""
    from ...checker import trip_sequence
    from ...faults import calculate
    from ...model import Fault
    from ...reports.audits import fault_tables
    from ...reports.audits.phrases import Phrases
    from ...reports.data import plain

    study = with_options(session.study(source, blank_settings=True), time_step_s=time_step_s)
    result = calculate(study, Fault(**where))
    steps = None
    if sequence or fail or fail_relay:
        steps = trip_sequence(study, result.fault, fail=fail, fail_relay=fail_relay)
    if session.wants_json:
        session.json(plain(result) | ({"sequence": plain(steps, session.lang)} if steps else {}))
        return
    words = Phrases(study, session.lang)
    currents = {"phase_a": result.fault_current_a, "earth_a": result.earth_fault_current_a}
    session.say(session.words("fault", fault=words.fault(result.fault), **currents), style="bold")
    session.say()
    if steps is None:
        session.table(fault_tables.currents_table(words, result))
        return
    session.table(fault_tables.sequence_table(words, steps))
    for line in fault_tables.sequence_outcome(words, steps):
        session.say(line)
