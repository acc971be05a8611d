"""Setting notices (定值单) as rows of the `stages` table.

Takes sheets with one item or one relay to a row.
Gives stages, added to the `Draft`.
May touch `rows`, `sheets` and `values`; no file.
"""
