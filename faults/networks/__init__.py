"""The sequence networks as matrices, and breakers opened in them.

Takes a study's plant.
Gives responses between ports, and their closed form along a span.
Touches no mode and no fault type.
"""
