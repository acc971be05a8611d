"""The time test and the reach test (3.1), on arrays.

Takes a batch of pairs.
Gives for each check its worst faults, and the least setting and delay that pass.
May touch `relays`; it words nothing.
"""
