"""`repair`: mends what fails, and leaves the rest alone.

Takes a `Study`.
Gives a plan of few changes, each of which the audit has judged.
May touch `pickups` for blank cells, and `times` for the points that are left.
"""
