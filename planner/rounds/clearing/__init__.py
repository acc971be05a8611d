"""Keeps the faults cleared that the given settings cleared.

Takes the given study's auditor, a solution, and the faults that it leaves on.
Gives needs for the programme, or the few stages to change.
May touch the task, `times`, and the checker's trip sequences and races.
"""
