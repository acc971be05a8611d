"""The command line. Each command is imported only when it runs.

Takes arguments.
Gives text or JSON, and an exit status.
May touch every part; no protection logic.
"""

from .program import main

__all__ = ["main"]
