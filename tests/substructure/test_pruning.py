"""The papers' ideas change no answer, only the work. So these count candidates and steps."""

import numpy as np
import pytest
from rdkit import Chem
from support.duplicates import graphs_of

from chemsearch.query.compiling import compile_query
from chemsearch.runtime.bits import flags_of
from chemsearch.substructure.bit_matrix import BitMatrix
from chemsearch.substructure.dln_cache import DlnCache
from chemsearch.substructure.packed import class_graphs, merge
from chemsearch.substructure.packing import pack
from chemsearch.substructure.screen import build_screen
from chemsearch.substructure.substructure_index import SubstructureIndex


def query_of(text, language="smiles"):
    (form,) = compile_query(language, text).forms
    return form.query


def backtracking(query, *smiles):
    """Return the hits and the steps of a search in which every molecule is a candidate."""
    found = SubstructureIndex.of(graphs_of(smiles)).search(query_of(query), use_screen=False)
    return found.rows.tolist(), found.steps


def screened(query, *smiles):
    return SubstructureIndex.of(graphs_of(smiles)).screen(query).tolist()


def test_like_atoms_share_one_neighbourhood():
    packed = merge([pack(graphs_of(["CCCC", "CCCCCCCC", "CCCCO"]))])
    # CH3, CH2 between carbons, CH2 beside oxygen, and OH stand for all 17 atoms.
    assert (len(packed.atoms), len(packed.class_label)) == (17, 4)


def test_inclusion_leaves_the_atoms_that_have_the_query_atoms_neighbours():
    smiles = ["CCO", "CC(C)O", "CC(=O)O", "COC", "CC(C)=O", "OC=O", "CCC(=O)OC"]
    packed = merge([pack(graphs_of(smiles))])
    cache = DlnCache(packed, build_screen(packed).type_column)
    allowed = flags_of(BitMatrix(query_of("CC(=O)O"), cache).allowed, cache.size)
    classes = class_graphs(packed, np.arange(len(smiles))).vertex_label

    whole = Chem.MolFromSmiles(".".join(smiles))
    stars = ["[$(C-C)]", "[$(C(-C)(=O)-O)]", "[$(O=C)]", "[$(O-C)]"]
    expected = [[at for (at,) in whole.GetSubstructMatches(Chem.MolFromSmarts(s))] for s in stars]
    assert [np.flatnonzero(row[classes]).tolist() for row in allowed] == expected
    assert list(map(len, expected)) == [13, 2, 4, 6]  # of 17 carbons and 10 oxygens


def test_inclusion_spares_the_search_of_a_molecule_that_lacks_a_neighbourhood():
    assert backtracking("CC(C)(C)C", "CC(C)CC(C)CC(C)C") == ([], 0)


def test_the_rarest_atom_goes_first():
    # From the nitrogen's end there is one way to go. From the other, nearly every carbon starts.
    assert backtracking("CCCCCCN", "C" * 20 + "N") == ([0], 7)


def test_a_ring_is_closed_before_its_side_chains_are_tried():
    # The molecule's ring has four atoms. Each try of the query's three ends at its third atom, so
    # the side chains, however long, are never walked.
    molecule = "CCCCCCCC1(CCCCCCC)CCC1"
    assert backtracking("CCCCC1(CCCC)CC1", molecule) == backtracking("CC1(C)CC1", molecule)


@pytest.mark.parametrize(
    ("query", "small", "just_enough"),
    [
        ("CCCCCC", "CCCCC", "CCCCCC"),
        ("CCCCCCCCS(F)(F)(F)(F)F", "CCCCCCCS(F)(F)(F)(F)F", "CCCCCCCCS(F)(F)(F)(F)F"),
    ],
    ids=["ordinary", "wide"],
)
def test_a_molecule_smaller_than_the_query_takes_no_step(query, small, just_enough):
    assert backtracking(query, small) == ([], 0)
    assert backtracking(query, just_enough)[0] == [0]


def test_parts_that_would_compete_for_too_few_atoms_take_no_step():
    assert backtracking("C.C.C.C", "OCC(O)CO") == ([], 0)


def test_the_screen_counts_the_atoms_of_each_element():
    assert screened(query_of("N.N.N"), "NCCN", "NCC(N)CN", "NCCCCCCN") == [1]


def test_the_screen_rejects_by_degree():
    quaternary = query_of("[#6D4]", "smarts")
    assert screened(quaternary, "CC(C)CC", "CC(C)(C)C", "CC(C)=O", "CC#N") == [1]


def test_the_screen_knows_branch_points():
    # The first has every path of the query, and carbons of the same type, but never all three.
    assert screened(query_of("NC(O)F"), "NC(O)C.NC(F)C.OC(F)C", "NC(O)F") == [1]


def test_the_screen_knows_rings_from_their_paths():
    assert screened(query_of("C1CCCC1"), "C1CCCCCCC1", "C1CCCC1") == [1]
