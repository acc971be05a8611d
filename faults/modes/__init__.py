"""Operating modes, listed or automatic (3.3, 7.1.3).

Takes a `Study`, and the relays concerned.
Gives numbered `Mode`s.
Touches no matrix.
"""
