"""What one cell or caption says: numbers, units, functions and item names.

Takes a cell's text.
Gives a value, or a `CellError`.
Touches no file and no other cell.
"""
