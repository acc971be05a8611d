"""What changed between two studies.

Takes two studies and their audits.
Gives a `Diff`.
Touches no fault calculation.
"""
