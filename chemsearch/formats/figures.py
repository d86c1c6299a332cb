"""Numbers that we computed, among fields that are text."""

from math import isnan


class Figure(str):
    """The text of a number. Formats that know numbers write ``number`` in its place."""

    number: float | None = None
    decimals = 0  # how many a reader wants to see

    @classmethod
    def of(cls, number: float, decimals: int = 0) -> "Figure":
        """NaN gives an empty one, and no decimals a whole number."""
        if isnan(number):
            return cls()
        figure = cls(value := number if decimals else int(number))
        figure.number, figure.decimals = value, decimals
        return figure


def typed(cell: object) -> object:
    return cell.number if isinstance(cell, Figure) else cell


def rounded(cell: str, decimals: int | None = None) -> str:
    """Return a cell for the eye: a figure with its own decimals, or with up to so many."""
    if not isinstance(cell, Figure) or cell.number is None:
        return cell
    return (
        f"{cell.number:.{cell.decimals}f}"
        if decimals is None
        else str(round(cell.number, decimals))
    )
