"""The study format: its tables and columns, as data.

Takes nothing.
Gives `TABLES`, from which reading, the template and the manual's page all follow.
Touches no file.
"""
