"""The screen is the same whichever way a molecule's fragments are listed."""

from itertools import product
from random import Random

import numpy as np
from rdkit import Chem
from support.encoding import DRUGS, UNUSUAL, record
from support.generated_records import invented

from chemsearch.chem import molecules
from chemsearch.chem.encoding import encode_records
from chemsearch.chem.parsing import prepare
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.chem.switches import quiet
from chemsearch.substructure import screen
from chemsearch.substructure.packed import merge
from chemsearch.substructure.packing import pack


def listed_from_words(batch, monkeypatch):
    """Check a batch's screen against the general walk's, and say which rows did not need that."""
    packed, fill, done = merge([pack(batch)]), screen._fill_ordinary, []
    monkeypatch.setattr(screen, "_fill_ordinary", lambda *a: (fill(*a), done.extend(a[-1])))
    quick = screen.build_screen(packed)
    monkeypatch.setattr(screen, "_fill_ordinary", lambda *arguments: arguments[-1].fill(False))
    assert all(map(np.array_equal, quick, screen.build_screen(packed)))
    return done


def test_drugs_odd_molecules_and_cages(monkeypatch):
    random = Random(1)
    with quiet():
        cages = encode([prepare(invented(random)) for _ in range(600)])
    known = encode_records(list(map(record, DRUGS + UNUSUAL))).molecules
    done = listed_from_words(molecules.concatenate([known, cages]), monkeypatch)
    assert 700 < sum(done) < len(done)


def test_a_molecule_with_very_many_paths_goes_to_the_general_walk(monkeypatch):
    net = Chem.RWMol(Chem.MolFromSmiles(".".join("C" * 40)))
    for atom, step in product(range(40), (1, 9)):  # four neighbours each
        net.AddBond(atom, (atom + step) % 40, Chem.BondType.SINGLE)
    batch = encode([prepare(net), Chem.MolFromSmiles("CCO")])
    assert listed_from_words(batch, monkeypatch) == [False, True]
