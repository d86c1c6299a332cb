"""What is known about an index."""

from pathlib import Path

from chemsearch.index import inspection, opening


def facts_of(path: str, *, verify: bool) -> dict[str, object]:
    """Describe an index. If verifying finds damage, "damage" lists it and the rest is left out."""
    folder = Path(path)
    if verify and (damage := inspection.find_damage(folder)):
        return {"path": path, "verified": False, "damage": damage}
    return {"path": path, **inspection.describe(opening.open_for_user(folder)), "verified": verify}
