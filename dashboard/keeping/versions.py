"""One state of a visitor's study. It is audited when first looked at, so a long history comes back fast."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...checker import Auditor
from ...checker.workers import Progress
from ...model import Accepted, InputError, Study
from ...wording import Text


class Version:
    """`near` is the auditor of a similar study, which may spare a whole audit."""

    def __init__(self, label: Text, study: Study, near: Auditor | None = None) -> None:
        self.label, self.study, self.near = label, study, near
        self.memo: dict[Hashable, Any] = {}
        self.is_audited = near is not None and near.study is study
        self.written: Any = None  # its form in the work file

    def audited(self, progress: Progress | None = None) -> Auditor:
        if not (self.is_audited and self.near):
            updated = self.near and _updated(self.near, self.study)
            self.near, self.is_audited = updated or Auditor(self.study, progress=progress), True
        return self.near

    @property
    def auditor(self) -> Auditor:
        return self.audited()

    def but(self, **fields: Any) -> "Version":
        return Version(self.label, replace(self.study, **fields), self.near)


def differs_in_register_alone(old: Study, new: Study) -> bool:
    return replace(new, accepted=old.accepted) == old and new.warnings == old.warnings


def _updated(near: Auditor, study: Study) -> Auditor | None:
    """None unless the study differs only by changed stages and by its register."""
    old = near.study
    if not differs_in_register_alone(old, replace(study, stages=old.stages)):
        return None
    if [stage.key for stage in study.stages] != [stage.key for stage in old.stages]:
        return None
    auditor, held, wanted = near.copy(), set(old.accepted), set(study.accepted)
    # A question on the register puts a pair in doubt only while it has an entry.
    if held - wanted and not any(each.table == "accepted" for each in study.open_questions):
        _withdraw(auditor, held - wanted)
    with suppress(InputError):  # such as an entry for a pair that this study does not have
        if stages := [new for new, was in zip(study.stages, old.stages, strict=True) if new != was]:
            auditor.change(*stages)
        if entries := [entry for entry in study.accepted if entry not in held]:
            auditor.accept(*entries)
        if set(auditor.study.accepted) == wanted:
            return auditor
    return None


def _withdraw(auditor: Auditor, entries: set[Accepted]) -> None:
    """No check reads the register, which is only laid over the results. Accepting nothing lays it again."""
    rest = tuple(each for each in auditor.study.accepted if each not in entries)
    auditor._study = replace(auditor.study, accepted=rest)  # pyright: ignore[reportPrivateUsage]
    auditor.accept()
