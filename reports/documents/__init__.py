"""Reports as files: a page, a workbook or CSV.

Takes a study, its audit and further tables.
Gives a file, written atomically.
May touch `audits` and `drawings`.
"""
