"""Mixed-integer programmes on HiGHS, and how work is bounded and shared.

Takes variables, constraints and a limit of work.
Gives the best values found, and whether they are proved.
Touches no protection logic.
"""
