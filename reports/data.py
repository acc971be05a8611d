"""Results as JSON. Its keys are a promise to users' programs."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from functools import cache
from math import isfinite
from typing import Any

import orjson

from ..checker.rules import RULES
from ..loader import checksum
from ..model import Audit, Check, Fault, Finding, PairResult, Question, Reading, Study
from ..model.audit import WrongTripTest
from ..model.questions import Answered
from ..model.version import program_version
from ..wording import Language, Text, say

FORMAT_VERSION = 1
_AS_THEY_ARE = {str, int, bool, type(None)}


def plain(value: Any, lang: Language = "en") -> Any:
    """Any result as lists, dicts and worded strings. A complex number is [real, imaginary]."""
    if (kind := type(value)) in _AS_THEY_ARE:
        return value
    if isinstance(value, float):
        return float(value) if isfinite(value) else None
    if kind is tuple:
        return [plain(item, lang) for item in value]
    if isinstance(value, Text):
        return value.say(lang)
    if (names := _field_names(kind)) is not None:
        return {n: own if type(own := getattr(value, n)) in _AS_THEY_ARE else plain(own, lang) for n in names}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return plain(value._asdict(), lang)  # type: ignore[attr-defined]
    if isinstance(value, Mapping):
        return {str(key): plain(item, lang) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, lang) for item in value]
    if isinstance(value, complex):
        return [plain(value.real), plain(value.imag)]
    return value.isoformat() if isinstance(value, date) else value


@cache
def _field_names(kind: type) -> tuple[str, ...] | None:
    return tuple(field.name for field in fields(kind)) if is_dataclass(kind) else None


def json_bytes(data: Mapping[str, Any]) -> bytes:
    document = {"format_version": FORMAT_VERSION, **data}
    return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def summary_data(audit: Audit) -> dict[str, Any]:
    findings = [each for each in audit.findings if each.status in ("fail", "unknown")]
    return {
        "pairs": len(audit.pairs),
        **audit.summary,
        "accepted": sum(pair.accepted for pair in audit.pairs),
        "proposed": sum(pair.awaits_approval for pair in audit.pairs),
        "allowed": sum(
            bool(check.allowed_by) and not check.accepted
            for pair in audit.pairs
            if pair.verdict == "none"
            for check in pair.checks
        ),
        "mandatory_broken": sum(each.status == "fail" and each.level == "mandatory" for each in findings),
        "advisory_broken": sum(each.status == "fail" and each.level == "advisory" for each in findings),
        "rules_unknown": sum(each.status == "unknown" for each in findings),
        "questions": len(audit.questions),
        "clean": audit.clean,
        "conclusion": audit.conclusion,
    }


def audit_data(study: Study, audit: Audit, *, lang: Language = "en") -> dict[str, Any]:
    """The document that `relaygraph audit --format json` prints."""
    titles = {code: rule.title.say(lang) for code, rule in RULES.items()} if audit.findings else {}
    said: dict[int, str] = {}
    return {
        "format_version": FORMAT_VERSION,
        "program_version": program_version(),
        "study": {"name": study.name, "checksum": checksum(study)},
        "options": plain(audit.options),
        "given_faults_only": audit.given_faults_only,
        "summary": summary_data(audit),
        "pairs": [pair_data(pair, lang, said) for pair in audit.pairs],
        "findings": [_finding(finding, titles[finding.code], lang) for finding in audit.findings],
        "notices": plain(audit.notices, lang),
        "unchecked": list(audit.unchecked),
        "unexercised": plain(audit.unexercised),
        "wrong_trip_test": audit.wrong_trip_test and _wrong_trip_test(audit.wrong_trip_test, lang),
        **reading_data(study, audit.questions, lang),
    }


def reading_data(study: Study, questions: Iterable[Question], lang: Language) -> dict[str, Any]:
    """What the reading of the study left open, was told, warned of and passed over."""
    return {
        "questions": questions_data(study, questions, lang),
        "answers": plain(study.answers),
        "warnings": [
            {"place": say("phrases.list", lang, items=each.place), "text": each.text.say(lang)}
            for each in study.warnings
        ],
        "harmless": study.harmless_count or 0,
    }


def questions_data(study: Study, questions: Iterable[Question], lang: Language) -> list[dict[str, Any]]:
    """An `answer` here is one that has not closed its question."""
    answered = Answered(study.answers)
    return [
        plain(each) | {"text": each.why.say(lang), "answer": answered.meaning(each)} for each in questions
    ]


def _wrong_trip_test(test: WrongTripTest, lang: Language) -> dict[str, Any]:
    return {
        "modes": test.modes,
        "places": test.places,
        "clearing": [_fault(each.fault) | {"time_s": each.time_s} for each in test.clearing],
        "uncleared": [_fault(each.fault) | {"failed_relay": each.failed_relay} for each in test.uncleared],
        "missing": [text.say(lang) for text in test.missing],
        "unearthed": list(test.unearthed),
    }


def pair_data(pair: PairResult, lang: Language, said: dict[int, str] | None = None) -> dict[str, Any]:
    """`said` keeps the wording of texts by their `id`: in one audit, many checks name the same question."""
    said = {} if said is None else said
    return {
        "backup": pair.backup,
        "primary": pair.primary,
        "verdict": pair.verdict,
        "accepted": pair.accepted,
        "behind": pair.behind,
        "distant": pair.distant,
        "as_read": pair.as_read,
        "missing": [text.say(lang) for text in pair.missing],
        "checks": [_check(check, lang, said) for check in pair.checks],
    }


def _flat(value: Any) -> dict[str, Any] | None:
    """A dataclass of plain values; many times as quick as `plain`."""
    return value and vars(value).copy()


def _check(check: Check, lang: Language, said: dict[int, str]) -> dict[str, Any]:
    data = {
        "function": check.function,
        "stage": check.stage,
        "verdict": check.verdict,
        "accepted": check.accepted,
        "margin_s": check.margin_s,
    }
    if check.verdict == "full" and not check.witness:
        return data
    witness = _flat(check.witness)
    if witness:
        readings = {side: _reading(witness[side]) for side in ("backup", "primary")}
        witness = _fault(witness.pop("fault")) | witness | readings | {"opened": list(witness["opened"])}
    return data | {
        "proposed": check.proposed,
        "clause": check.clause,
        "witness": witness,
        "stretches": [_flat(stretch) for stretch in check.stretches],
        "remedy": check.remedy
        and vars(check.remedy) | {"blocked_by": [*map(_flat, check.remedy.blocked_by)]},
        "allowances": list(check.allowances),
        "allowed_by": check.allowed_by,
        "minor": check.minor,
        "as_read": check.as_read,
        "loss": check.loss
        and vars(check.loss) | {"buses": [*check.loss.buses], "islanded": [*check.loss.islanded]},
        "missing": [said.get(id(t)) or said.setdefault(id(t), t.say(lang)) for t in check.missing],
    }


def _fault(fault: Fault) -> dict[str, Any]:
    """Named as the flags of `relaygraph fault`."""
    return {"on": fault.on, "at": fault.at, "type": fault.type, "mode": fault.mode, "open": list(fault.open),
            "toward": fault.toward, "resistance_ohm": fault.resistance_ohm}  # fmt: skip


def _reading(reading: Reading) -> dict[str, Any]:
    relay, function, stage = reading.stage or (None, None, None)
    return {"relay": relay, "function": function, **(_flat(reading) or {}), "stage": stage}


def _finding(finding: Finding, title: str, lang: Language) -> dict[str, Any]:
    return (_flat(finding) or {}) | {
        "title": title,
        "witness": finding.witness and _fault(finding.witness),
        "detail": finding.detail and finding.detail.say(lang),
        "missing": [text.say(lang) for text in finding.missing],
    }
