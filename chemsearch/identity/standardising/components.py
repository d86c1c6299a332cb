"""The word "salts": which parts of a record are its parent."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from chemsearch.chem import molecules
from chemsearch.chem.labels import CHARGE, ELEMENT, HYDROGENS
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.parsing import parse_smiles
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.graph.labelled import offsets_of, owners
from chemsearch.identity import equivalence
from chemsearch.identity.standardising import editing, hydrogens, metals
from chemsearch.identity.standardising.loosening import loosened
from chemsearch.identity.standardising.salt_list import Rank, SaltList, built_in_salt_list


class Components(NamedTuple):
    """The connected parts of those molecules of a batch that have several."""

    molecules: Molecules
    record: np.ndarray  # for each part, the molecule that it is from
    atoms: np.ndarray  # for each atom of the parts, its number in the batch


def without_salts(batch: Molecules, salts: SaltList | None) -> Molecules:
    """Drop each listed part whose record has a part of higher rank, so that none is left empty."""
    listed, listed_rank = _listed_forms(salts or built_in_salt_list())
    label = listed.graphs.vertex_label
    is_lone_metal = (np.diff(listed.graphs.edge_start) == 0) & _is_metal(label)
    batch = metals.ionised(batch, {*metals.SALT_FORMERS, *ELEMENT.read(label[is_lone_metal])})
    if (parts := _parts_of(batch)) is None:
        return batch
    forms = _as_listed(parts.molecules)
    entry = equivalence.partition(molecules.concatenate([listed, forms]))[len(listed_rank) :]
    is_listed = entry < len(listed_rank)
    rank = _rank_if_unlisted(parts.molecules)
    rank[is_listed] = listed_rank[entry[is_listed]]
    highest = np.zeros(len(batch.annotated), np.int64)
    np.maximum.at(highest, parts.record, np.where(rank == Rank.COMPOUND, Rank.ACID, rank))
    # Phenyllithium is no salt form of phenylsodium: the ions are part of such a reagent.
    is_reagent = np.isin(parts.record, parts.record[_is_bare_carbanion(forms)])
    is_listed &= ~(is_reagent & (rank == Rank.INORGANIC))
    return _without_parts(batch, parts, is_listed & (rank < highest[parts.record]))


def without_repeats(forms: Molecules) -> Molecules:
    """Keep one of each record's identical parts: a hemisulfate is drawn with its base twice."""
    if (parts := _parts_of(forms)) is None:
        return forms
    kind = equivalence.partition(parts.molecules)
    repeated = np.ones(len(kind), bool)
    repeated[np.unique(parts.record * len(kind) + kind, return_index=True)[1]] = False
    return _without_parts(forms, parts, repeated)


def _parts_of(batch: Molecules) -> Components | None:
    root = editing.connected(editing.bonds_in(batch.graphs))
    molecule = owners(batch.graphs.vertex_start)
    is_root = root == np.arange(len(root))
    atoms = np.flatnonzero(np.bincount(molecule[is_root])[molecule] > 1)
    if not len(atoms):
        return None
    atoms = atoms[np.argsort(root[atoms], kind="stable")]
    roots, sizes = np.unique(root[atoms], return_counts=True)
    return Components(editing.regrouped(batch, atoms, offsets_of(sizes)), molecule[roots], atoms)


def _without_parts(batch: Molecules, parts: Components, dropped: np.ndarray) -> Molecules:
    atoms = np.zeros(len(batch.graphs.vertex_label), bool)
    atoms[parts.atoms] = dropped[owners(parts.molecules.graphs.vertex_start)]
    return editing.without_atoms(batch, atoms)


@lru_cache(maxsize=8)
def _listed_forms(salts: SaltList) -> tuple[Molecules, np.ndarray]:
    forms = _as_listed(encode([parse_smiles(smiles) for smiles, _ in salts]))
    return forms, np.array([rank for _, rank in salts], np.int64)


def _as_listed(parts: Molecules) -> Molecules:
    """Return the loosest forms. Files write sodium as [Na+], [Na] or [NaH], so one is as good."""
    forms = loosened(parts, ("stereo", "isotopes", "charges", "tautomers"))
    label = forms.graphs.vertex_label
    alone = (np.diff(forms.graphs.edge_start) == 0) & (ELEMENT.read(label) != hydrogens.CARBON)
    return editing.relabelled(forms, np.where(alone, label & ELEMENT.mask, label))


def _is_metal(label: np.ndarray) -> np.ndarray:
    return ~hydrogens.takes_protons(label) & (ELEMENT.read(label) != hydrogens.HYDROGEN)


def _is_bare_carbanion(forms: Molecules) -> np.ndarray:
    """Say which forms have a negative charge left on carbon, and no cation that makes an ylide."""
    label, starts = forms.graphs.vertex_label, forms.graphs.vertex_start[:-1]
    is_anion = (ELEMENT.read(label) == hydrogens.CARBON) & (CHARGE.read(label) < 0)
    is_onium = HYDROGENS.read(label).astype(np.int8) < 0
    return np.logical_or.reduceat(is_anion, starts) & ~np.logical_or.reduceat(is_onium, starts)


def _rank_if_unlisted(parts: Molecules) -> np.ndarray:
    """A bare metal does not outrank its anions: cisplatin's chlorides are no counter-ions."""
    element, starts = ELEMENT.read(parts.graphs.vertex_label), parts.graphs.vertex_start[:-1]
    has_carbon = np.logical_or.reduceat(element == hydrogens.CARBON, starts)
    has_metal = np.logical_or.reduceat(_is_metal(parts.graphs.vertex_label), starts)
    inorganic = np.where(has_metal, Rank.INORGANIC, Rank.UNLISTED_INORGANIC)
    return np.where(has_carbon, Rank.UNLISTED, inorganic)
