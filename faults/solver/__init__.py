"""Many faults at once, each for the relays that are asked about.

Takes probes: relays, places, modes and open breakers.
Gives what those relays measure at any position.
May touch `networks` and `modes`.
"""
