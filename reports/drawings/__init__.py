"""Charts and the single-line diagram, apart from who draws them.

Takes a study and a check.
Gives series, positions and SVG.
May touch `audits`; no file.
"""
