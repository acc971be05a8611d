"""Many relays at once, and the most that each can meet: what the wrong-trip test is screened by.

Takes states of the breakers, or trial faults.
Gives bounds for every relay, and tracks for those that are asked about.
May touch `solver`, `networks` and `modes`.
"""
