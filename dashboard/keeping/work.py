"""What one visitor has made, shared by their tabs, and its form as plain data."""

import json
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

from ...checker import Auditor
from ...model import Origin, Study
from ...queries.revisions import applied, changes, from_data, to_data
from ...queries.store.documents import from_json, packed, to_json, unpacked
from ...wording import Text
from .jobs import Job
from .versions import Version

_FORMAT = 1
_NO_INPUT = ("letterhead", "adopted", "plan", "pending")  # what is kept beside the study, and not typed
AS_OPENED = Text("dashboard.as_opened")


class Pending(NamedTuple):
    """A version that is being audited. `base` is the study that was edited, or None if this one replaces it.

    `spent` are the entries of the draft that it was made from. They come back if it comes to nothing.
    """

    version: Version
    job: Job[Auditor]
    base: Study | None
    spent: dict[str, Any]


@dataclass(eq=False)
class Work:
    """`start` is the checksum of the study that the dashboard served when this work began.

    `is_of_start` until the visitor opens or saves another. `saved` is the place in `history` of the last
    save, and `turn` counts the changes of `history`. `auditing` and `solving` run beside the pages, and
    `plans` holds the draft's plans unpacked, each with its record.

    The store was last read at `looked_at`, which is None if it must be read before a page is drawn.
    `latest` names its latest revision of this study, and `unread` says why it could not be read.
    """

    start: str
    history: list[Version]
    is_of_start: bool = True
    draft: dict[str, Any] = field(default_factory=dict)
    saved: int = 0
    turn: int = 0
    anchored: tuple[Origin, object] | None = (
        None  # an origin, and the stored revision that it was found to be
    )
    stranger: tuple[Study, object] | None = None  # a study that matched no revision up to this one
    looked_at: float | None = None
    seen: tuple[object, int] | None = None  # the state of the store's file at that reading, and `turn`
    latest: tuple[str, int] | None = None
    unread: Text | None = None
    auditing: Pending | None = None
    solving: Job[None] | None = None
    plans: list[tuple[dict[str, Any], Any]] = field(default_factory=list)

    @property
    def is_blank(self) -> bool:
        return self.is_of_start and len(self.history) == 1 and not is_filled(self.draft)

    @property
    def unsaved(self) -> list[Version]:
        return self.history[self.saved + 1 :]

    @property
    def has_input(self) -> bool:
        """Whether something is typed but not yet applied."""
        return any(is_filled(value) for name, value in self.draft.items() if name not in _NO_INPUT)

    def stop_solving(self) -> None:
        job, self.solving = self.solving, None
        if job:
            job.stop()

    def amend(self, **fields: Any) -> None:
        """Set these in every version, so that no undo takes them back."""
        self.history = [version.but(**fields) for version in self.history]
        self.turn += 1


def is_filled(value: object) -> bool:
    return any(map(is_filled, value.values())) if isinstance(value, dict) else value not in (None, [], "")


def to_text(work: Work) -> str:
    """The first study in full, so that the work does not depend on any file, and then each edit."""
    history = list(work.history)
    first = history[0]
    first.written = first.written or packed(first.study)
    for before, after in pairwise(history):
        after.written = after.written or {
            "label": to_json(after.label),
            "origin": after.study.origin and to_json(after.study.origin),
            "changes": to_data(changes(before.study, after.study)),
        }
    head = {"format": _FORMAT, "start": work.start, "is_of_start": work.is_of_start, "saved": work.saved}
    head["draft"] = work.draft
    return json.dumps(head | {"study": first.written, "edits": [each.written for each in history[1:]]})


def from_text(text: str, near: Auditor) -> Work:
    data = json.loads(text)
    if data["format"] != _FORMAT:
        raise ValueError(data["format"])
    history = [Version(AS_OPENED, unpacked(Study, data["study"]), near)]
    for edit in data["edits"]:
        study = applied(history[-1].study, from_data(edit["changes"]))
        origin = from_json(Origin, edit["origin"]) if edit["origin"] else None
        history.append(Version(from_json(Text, edit["label"]), replace(study, origin=origin), near))
    return Work(data["start"], history, data["is_of_start"], dict(data["draft"]), data["saved"])
