"""Keeps a spreadsheet from running the text in a table as a formula, in a way that can be undone.

A cell that starts like a formula gets an apostrophe before it. So does a part of a cell that
would be one in a spreadsheet that splits the lines at another separator than the file's.
"""

import re

# Apostrophes count too, so that guarding can be undone without doubt.
_FORMULA = re.compile(r"""'*[\s"]*[=+\-@]""")
_HARMLESS = re.compile(r"[+-]+|[+-][\d.,]+(?:[eE][+-]?\d+)?%?")
_IN_SMILES = "BCNOPSFIbcnopslr"
_MAY_NEED_GUARD = re.compile(r"""[\n\t;,]['"\s]*[=+\-@]""")


def _places_inside(breaks: str, guard: str) -> re.Pattern[str]:
    """Inside a cell a sign alone is no formula: InChI, SMARTS and "-20 C" must stay as they are."""
    rest = f"[^{breaks}]"
    # A function's name has a letter that no SMILES has there. A bar calls another program.
    call = rf"{rest}*?(?:(?![{_IN_SMILES}])[A-Za-z][A-Za-z\d.]{{0,30}}\(|\|[^{breaks}|]*!)"
    operand = r" *(?:[\d.]+|\$?[A-Z]{1,3}\$?\d+)"
    arithmetic = rf"(?:{operand}(?: *[-+*/^&]{operand})+| *\$?[A-Z]{{1,3}}\$?\d+)[ \"]*(?!{rest})"
    closes_atom = rf"""[^{breaks}"'\[]*\]"""
    formula = rf"=(?![\[,;:*{_IN_SMILES}])|[-+@=](?!{closes_atom})(?:{arithmetic}|{call})"
    return re.compile(rf"""(?<=[{breaks}]){guard}(?='*[ "]*(?:{formula}))""")


_OTHER_BREAKS = {True: ";,", False: r";\t\r\n"}  # by whether the file's own separator is the tab
_UNGUARDED = {is_tab: _places_inside(breaks, "") for is_tab, breaks in _OTHER_BREAKS.items()}
_GUARDED = {is_tab: _places_inside(breaks, "'") for is_tab, breaks in _OTHER_BREAKS.items()}


def guard_formula(cell: str, separator: str) -> str:
    if _starts_formula(cell):
        cell = "'" + cell
    may_break = ";" in cell or "," in cell or not cell.isprintable()
    return _UNGUARDED[separator == "\t"].sub("'", cell) if may_break else cell


def unguard_formula(cell: str, separator: str) -> str:
    if "'" not in cell:
        return cell
    cell = _GUARDED[separator == "\t"].sub("", cell)
    return cell[1:] if cell[0] == "'" and _starts_formula(cell[1:]) else cell


def guard_lines(lines: str) -> str:
    """Guard printable lines of cells with tabs between them."""
    if not _MAY_NEED_GUARD.search("\n" + lines):
        return lines
    rows = (line.split("\t") for line in lines.split("\n"))
    return "\n".join("\t".join(guard_formula(cell, "\t") for cell in row) for row in rows)


def _starts_formula(cell: str) -> bool:
    return _FORMULA.match(cell) is not None and not _HARMLESS.fullmatch(cell)
