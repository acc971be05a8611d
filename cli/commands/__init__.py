"""One module for each command, imported only when it runs.

Takes arguments.
Gives text or JSON, and an exit status.
May touch every part; no protection logic.
"""
