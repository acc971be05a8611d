"""Verdicts with their reasons: witness, clause and remedy.

Takes pairs.
Gives `PairResult`s, the planner's demands, and the profiles that charts show.
May touch `pairs` and `relays`.
"""
