"""What the rules look at: the plant, one relay or device, and measurements at fault locations.

Takes a study and some of its relays.
Gives a subject for each, which measures when a rule first asks.
May touch `relays` and `faults.batch`; it knows no rule.
"""
