"""Pickups and reaches by the formulas of tables 1 to 4.

Takes a study.
Gives a `Proposal` with its calculation sheet.
May touch `times` and `checker`.
"""
