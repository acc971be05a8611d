"""pandapower networks.

Takes a network, or its JSON file read as plain data.
Gives an `Imported`.
May touch that file.
"""
