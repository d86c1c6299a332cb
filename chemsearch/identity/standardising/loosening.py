"""The four words that keep every part of a molecule: stereo, isotopes, charges and tautomers."""

from collections.abc import Collection

import numpy as np

from chemsearch.chem.labels import ELEMENT, ISOTOPE
from chemsearch.chem.molecules import Molecules, without_stereo
from chemsearch.identity.standardising import hydrogens, metals
from chemsearch.identity.standardising.editing import relabelled, written
from chemsearch.identity.standardising.pooling import pooled


def loosened(batch: Molecules, words: Collection[str]) -> Molecules:
    """Return the molecules without what these words ignore."""
    charges, tautomers = "charges" in words, "tautomers" in words
    if "stereo" in words:
        batch = without_stereo(batch, np.ones(len(batch.stereo), bool))
    if "isotopes" in words:
        label = batch.graphs.vertex_label
        is_dummy = ELEMENT.read(label) == 0  # its number names an attachment point
        batch = relabelled(batch, np.where(is_dummy, label, written(label, ISOTOPE, 0)))
    if charges:
        batch = hydrogens.without_free_protons(metals.ionised(batch))
    if not (charges or tautomers):
        return hydrogens.folded(batch)
    batch = without_stereo(batch, hydrogens.inverting_nitrogens(batch))
    return pooled(hydrogens.folded(batch), charges=charges, tautomers=tautomers)
