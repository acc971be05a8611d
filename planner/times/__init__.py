"""Grades the stage times, and chooses the pairs to give up.

Takes a study whose pickups and reaches stay.
Gives a `Plan`.
May touch `optimisation` and `checker`.
"""
