"""The rules on devices that pairs do not check, such as reclosing and busbar protection.

Takes one device.
Gives `Outcome`s.
May touch its subject alone.
"""
