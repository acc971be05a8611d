"""Everything that relaygraph says, in English and Chinese.

Takes a catalogue key and its values.
Gives a sentence.
May touch its own catalogues.
"""

from .text import LANGUAGES, Language, Text, say

__all__ = ["LANGUAGES", "Language", "Text", "say"]
