"""Audits, faults and comparisons in words.

Takes results, and a language.
Gives sentences and `Table`s.
Touches no file.
"""
