"""Everything that relaygraph says, in English and Chinese."""

from .text import LANGUAGES, Language, Text, say

__all__ = ["LANGUAGES", "Language", "Text", "say"]
