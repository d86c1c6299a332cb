"""The form in which a molecule is compared at a level."""

from chemsearch.chem.molecules import Molecules
from chemsearch.identity.standardising import components
from chemsearch.identity.standardising.level import Level
from chemsearch.identity.standardising.loosening import loosened


def standardise(batch: Molecules, level: Level) -> Molecules:
    """Return one form for each molecule. Two are the same at this level if their forms are."""
    if not level.words:
        return batch
    if "salts" not in level.words:
        return loosened(batch, level.words)
    parents = components.without_salts(batch, level.salts)
    return components.without_repeats(loosened(parents, (*level.words, "charges")))
