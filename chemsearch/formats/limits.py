"""Limits on what is read and written. They sit far above real use, and the manual lists them."""

MAX_RECORD_BYTES = 64 * 2**20  # one SDF record, line of text or PDB file, once unpacked
MAX_ATOMS = 100_000  # in one record
MAX_QUERY_NESTING = 100  # recursive SMARTS inside one another
MAX_SMARTS_CHARACTERS = 10_000  # a much longer list of alternatives crashes RDKit
MAX_COLUMNS = 16_384  # in one row of a table; Excel's own limit
MAX_NESTING = 100  # of XML elements, and of JSON objects and lists
MAX_ARCHIVE_NESTING = 4  # layers of compression and archives around one file

EXCEL_ROWS = 1_048_576
EXCEL_CELL_CHARACTERS = 32_767

SHEET_PICTURES = 1000  # rows that get one; about 10 MB, which can still be sent by mail
SHEET_ZOOM = 2  # pixels of such a picture for each on the screen
