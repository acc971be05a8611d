"""Trip sequences: who trips when, and what loses supply.

Takes faults.
Gives `TripSequence`s, and the cost of each point.
May touch `relays`; it knows no pair test.
"""
