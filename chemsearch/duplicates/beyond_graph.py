"""The second test, for the few records that say more than their graphs do.

Those are the annotated ones, the allenes, and those whose dummy atoms may have numbers. They are
read again, once their graphs have matched.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from rdkit import Chem

from chemsearch.chem import molecules
from chemsearch.chem.labels import ELEMENT
from chemsearch.chem.molecules import Molecules
from chemsearch.chem.parsing import mol_of, parse, prepare
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.formats.record import Record
from chemsearch.graph.labelled import row_sums
from chemsearch.identity import equivalence
from chemsearch.identity.allenes import may_have_allene, with_and_without_chirality
from chemsearch.identity.annotations import partition_annotated, with_attachment_numbers
from chemsearch.identity.standardising.forms import standardise
from chemsearch.identity.standardising.level import Level
from chemsearch.index.shard import Shard
from chemsearch.index.snapshot import Snapshot

Original: TypeAlias = Record | Chem.Mol  # a molecule as the user gave it

NONE = -1  # the kind of a molecule that says no more than its graph


def may_have_any(batch: Molecules) -> np.ndarray:
    """Say which molecules need the second test."""
    return (batch.annotated != 0) | may_have_allene(batch) | _has_dummy_atom(batch)


def _has_dummy_atom(batch: Molecules) -> np.ndarray:
    is_dummy = ELEMENT.read(batch.graphs.vertex_label) == 0
    return row_sums(is_dummy, batch.graphs.vertex_start) > 0


def kinds(originals: Sequence[Original], level: Level) -> np.ndarray:
    """Return for each molecule the first that agrees with it beyond its graph, or ``NONE``."""
    mols = list(map(prepared, originals))
    found = np.full((len(mols), 3), NONE)
    batch = encode(mols)
    rows = np.flatnonzero(batch.annotated)
    found[rows, 0] = partition_annotated([mols[row] for row in rows])
    rows = np.flatnonzero(may_have_allene(batch))
    found[rows, 1] = _by_allene([originals[row] for row in rows.tolist()], level)
    rows = np.flatnonzero(_has_dummy_atom(batch))
    found[rows, 2] = _by_attachment_numbers([mols[row] for row in rows], level)
    _, first, kind = np.unique(found, axis=0, return_index=True, return_inverse=True)
    return np.where((found == NONE).all(axis=1), NONE, first[kind.ravel()])


def prepared(original: Original) -> Chem.Mol:
    return parse(original) if isinstance(original, Record) else prepare(original)


def as_drawn(original: Original) -> Chem.Mol:
    return mol_of(original) if isinstance(original, Record) else original


def allene_graphs(original: Original) -> list[Molecules]:
    """Return its graph with its allenes' chirality and without, or nothing if it shows none."""
    is_smiles = isinstance(original, Record) and original.notation == "smiles"
    return with_and_without_chirality(as_drawn(original), original.structure if is_smiles else None)


def originals_at(snapshot: Snapshot, positions: np.ndarray) -> list[Original]:
    return snapshot.gather(positions, _originals_in)


def _originals_in(shard: Shard, rows: np.ndarray) -> list[Original]:
    return shard.records(rows) if shard.kept_mols is None else shard.originals(rows)


def _by_allene(originals: list[Original], level: Level) -> np.ndarray:
    """Number the molecules by their allenes' chirality. One that changes nothing is ``NONE``."""
    found = np.full(len(originals), NONE)
    pairs = list(map(allene_graphs, originals))
    if rows := [row for row, pair in enumerate(pairs) if pair]:
        forms = standardise(molecules.concatenate([m for pair in pairs for m in pair]), level)
        chiral, plain = equivalence.partition(forms).reshape(-1, 2).T
        found[rows] = np.where(chiral == plain, NONE, chiral)
    return found


def _by_attachment_numbers(mols: list[Chem.Mol], level: Level) -> np.ndarray:
    found = np.full(len(mols), NONE)
    numbered = {
        row: graph for row, mol in enumerate(mols) if (graph := with_attachment_numbers(mol))
    }
    if numbered:
        forms = standardise(molecules.concatenate(list(numbered.values())), level)
        found[list(numbered)] = equivalence.partition(forms)
    return found
