"""The four words that keep every part of a molecule: stereo, isotopes, charges and tautomers."""

from collections.abc import Collection

import numpy as np

from chemsearch.chem.labels import ISOTOPE
from chemsearch.chem.molecules import Molecules
from chemsearch.identity.standardising import hydrogens, tautomers
from chemsearch.identity.standardising.editing import relabelled, without_stereo, written


def loosened(batch: Molecules, words: Collection[str]) -> Molecules:
    """Return the molecules without what these words ignore."""
    if "stereo" in words:
        batch = without_stereo(batch, np.ones(len(batch.stereo), bool))
    if "isotopes" in words:
        batch = relabelled(batch, written(batch.graphs.vertex_label, ISOTOPE, 0))
    if "charges" in words or "tautomers" in words:
        batch = without_stereo(batch, hydrogens.inverting_nitrogens(batch))
    if "tautomers" in words and len(batch.stereo):
        batch = without_stereo(batch, tautomers.mobile_double_bonds(batch))
    batch = hydrogens.folded(batch)
    if "tautomers" in words:
        return tautomers.pooled(batch, keep_charge="charges" not in words)
    if "charges" in words:
        return relabelled(batch, hydrogens.neutralised(batch.graphs.vertex_label))
    return batch
