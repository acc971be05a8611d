"""Cells out of files, and grids of cells into files.

Takes paths and bytes.
Gives `Sheet`s of cells, within the size limits.
May touch files; it knows no table of the study.
"""
