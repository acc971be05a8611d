"""What no single cell shows: checks across columns and tables.

Takes a whole `Draft`.
Gives problems and warnings, each at its cell.
May touch `rows`; no file.
"""
