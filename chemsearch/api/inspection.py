"""What is known about an index."""

from pathlib import Path

from chemsearch.errors import ChemsearchError
from chemsearch.formats.paths import with_home
from chemsearch.index import inspection, manifest, opening


def facts_of(path: str, *, verify: bool) -> dict[str, object]:
    """Describe an index. If verifying finds damage, "damage" lists it and the rest is left out."""
    folder = Path(with_home(path))
    if verify and (damage := inspection.find_damage(folder)):
        return {"path": path, "verified": False, "damage": damage}
    snapshot = opening.open_for_user(folder)
    facts = inspection.describe(snapshot)
    return {"path": path, **facts, "verified": verify, "sources": snapshot.sources()}


def molecules_in(path: str) -> int:
    """Count the molecules that an index lists. Anything else at that path has none."""
    try:
        return sum(entry.contents.live_size for entry in manifest.read(Path(with_home(path))))
    except ChemsearchError:
        return 0
