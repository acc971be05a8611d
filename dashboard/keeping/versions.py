"""One state of a visitor's study. It is audited when first looked at, so a long history comes back fast."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...checker import Auditor
from ...checker.auditor import with_positions
from ...checker.workers import Progress
from ...model import InputError, Study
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


def is_checked_alike(old: Study, new: Study) -> bool:
    """Whether they differ at most in the register, the waivers and the diagram's positions."""
    same = replace(with_positions(new, old.buses), accepted=old.accepted, waivers=old.waivers)
    return same == old and new.warnings == old.warnings


def _updated(near: Auditor, study: Study) -> Auditor | None:
    """None unless the study is checked alike, but for changed stages."""
    old = near.study
    if not is_checked_alike(old, replace(study, stages=old.stages)):
        return None
    if [stage.key for stage in study.stages] != [stage.key for stage in old.stages]:
        return None
    auditor, held, wanted = near.copy(), set(old.accepted), set(study.accepted)
    with suppress(InputError):  # such as an entry for a pair that this study does not have
        if held - wanted:
            auditor.withdraw(*(held - wanted))
        if study.waivers != old.waivers:
            auditor.set_waivers(study.waivers)
        if stages := [new for new, was in zip(study.stages, old.stages, strict=True) if new != was]:
            auditor.change(*stages)
        if study.buses != old.buses:
            auditor.set_positions(study.buses)
        if entries := [entry for entry in study.accepted if entry not in held]:
            auditor.accept(*entries)
        if set(auditor.study.accepted) == wanted:
            return auditor
    return None
