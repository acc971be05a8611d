"""A wrong trip as a timeline: a bar for each stage that is timing, and the openings."""

from dataclasses import dataclass, field

from ...checker import TripSequence
from ...model import StageKey, Witness
from ...wording import say
from ..audits.phrases import Phrases
from .chart import XY, Chart, Role, Series

_MOST_ROWS = 8


@dataclass
class _Bar:
    """When a stage is timing, when it was last due, and each time that it resets, with the time to go."""

    spans: list[XY] = field(default_factory=list)
    due_s: float = float("inf")
    trips_s: float | None = None
    resets: list[XY] = field(default_factory=list)


def _bars(sequence: TripSequence) -> dict[StageKey, _Bar]:
    bars: dict[StageKey, _Bar] = {}
    for step in sequence.steps:
        for reset in step.resets:
            if (bar := bars.get(reset.stage)) and bar.trips_s is None and reset.left_s is not None:
                bar.resets.append((step.start_s, reset.left_s))
        tripping = {trip.stage for trip in step.trips}
        for timer in step.picked_up:
            bar = bars.setdefault(timer.stage, _Bar())
            if bar.trips_s is None:
                start_s = bar.spans.pop()[0] if timer.runs_on and bar.spans else step.start_s
                bar.spans.append((start_s, step.start_s if step.end_s is None else step.end_s))
                bar.due_s = bar.due_s if timer.trips_at_s is None else timer.trips_at_s
                bar.trips_s = step.end_s if timer.stage in tripping else None
    return bars


def _chosen(bars: dict[StageKey, _Bar], wrong: StageKey, primary: str) -> list[StageKey]:
    """The wrong stage, the primary's soonest, those that trip, then the others as they are due."""
    soonest = sorted(bars, key=lambda key: (bars[key].trips_s is None, bars[key].due_s))
    first = [wrong, *[key for key in soonest if key.relay == primary][:1]]
    return list(dict.fromkeys([*first, *soonest]))[:_MOST_ROWS]


def _caption(words: Phrases, key: StageKey, bar: _Bar) -> str:
    name = words.named(key)
    if bar.trips_s is not None:
        return words.say("bar_trips", name=name, time_s=round(bar.trips_s, 3))
    if bar.resets:
        time_s, left_s = min(bar.resets, key=lambda reset: reset[1])
        return words.say("bar_resets", name=name, time_s=round(time_s, 3), left_s=round(left_s, 3))
    return name


def timeline(words: Phrases, wrong: StageKey, primary: str, seen: Witness, sequence: TripSequence) -> Chart:
    """The band is the last time step before the wrong stage is due. It should have reset before that."""

    def label(name: str) -> str:
        return say(f"report.{name}", words.lang)

    bars = {wrong: _Bar()} | _bars(sequence)
    keys, step_s = _chosen(bars, wrong, primary), words.study.options.time_step_s
    event_s = seen.event_s or 0.0
    due_s = event_s + (seen.left_s or 0.0)
    openings = [step.end_s or 0.0 for step in sequence.steps if any(trip.opens for trip in step.trips)]
    # One slow stage must not squeeze the race into a corner.
    wanted_s = max(due_s, step_s, *openings, seen.primary.time_s or 0.0)
    last_s = 1.1 * min(wanted_s, 3 * max(due_s, step_s))

    runs: dict[Role, list[list[XY]]] = {"backup": [], "primary": [], "other": []}
    rows = []
    for place, key in enumerate(keys):
        bar, y = bars[key], float(len(keys) - place)
        rows.append((y, _caption(words, key, bar)))
        parts: list[tuple[Role, float, float]] = [("other", at, at + left) for at, left in bar.resets]
        parts.extend(("backup" if key == wrong else "primary", *span) for span in bar.spans)
        for role, start_s, end_s in parts:
            if start_s < last_s:  # an instantaneous stage still gets a stub
                runs[role].append([(start_s, y), (min(max(end_s, start_s + last_s / 200), last_s), y)])
    low, high = 0.5, len(keys) + 0.9
    series = [
        Series(label("to_go"), "other", runs["other"]),
        Series(label("wrong_stage"), "backup", runs["backup"]),
        Series(label("other_stages"), "primary", runs["primary"]),
        Series(label("opening"), "locus", [[(x, low), (x, high)] for x in openings if x <= last_s]),
        Series(label("late_reset" if seen.left_s else "wrong_trip"), "witness", [[(event_s, rows[0][0])]]),
    ]
    title = label("timeline")
    if len(bars) > len(keys):
        title = words.say("first_stages", title=title, shown=len(keys), count=len(bars))
    return Chart(
        title,
        label("time_s"),
        "",
        (0.0, last_s),
        (low, high),
        series=[each for each in series if each.runs],
        bands=[(max(due_s - step_s, 0.0), due_s)],
        band_name=words.say("time_step", step_s=step_s),
        rows=rows,
    )
