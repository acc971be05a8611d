"""How large a study's files may be: far beyond a province, and short of exhausting the computer."""

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 1_000_000_000
ROWS = 1_000_000
COLUMNS = 1_000
CELLS = 30_000_000
