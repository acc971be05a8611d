"""How a result names the questions that it waits on."""

from collections.abc import Sequence
from functools import lru_cache

from ...model import Question
from ...wording import Text
from .dependence import MOST_NAMED

MORE = Text("doubts.more")


@lru_cache(maxsize=8192)
def _text(question: Question, _place: str | None) -> Text:
    """One object for the thousands of checks that name it. Questions that differ in place are equal."""
    return question.text


def named(questions: Sequence[Question]) -> tuple[Text, ...]:
    texts = (_text(each, each.place) for each in questions[:MOST_NAMED])
    return (*texts, *[MORE] * (len(questions) > MOST_NAMED))
