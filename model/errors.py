"""The error that bad input raises."""

from ..wording import Language, Text


class InputError(ValueError):
    """Something that the user gave is wrong. The command line prints it and exits with 2."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text

    def say(self, lang: Language = "en") -> str:
        return self.text.say(lang)

    def __str__(self) -> str:
        return self.say()
