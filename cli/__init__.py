"""The command line. Each command is imported only when it runs."""

from .program import main

__all__ = ["main"]
