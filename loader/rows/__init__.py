"""The rows under the headings, as primary values that remember their cells.

Takes recognised sheets.
Gives a `Draft` of the study, with its problems so far.
May touch `sheets` and `values`; no file.
"""
