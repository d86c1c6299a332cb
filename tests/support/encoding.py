"""Helpers for the tests of parsing and encoding."""

from pathlib import Path

import numpy as np
import pytest
from rdkit import rdBase

from chemsearch.chem import molecules
from chemsearch.chem.reader.choosing import WRITTEN_FOR
from chemsearch.formats.record import Record

HAS_READER = rdBase.rdkitVersion >= WRITTEN_FOR
needs_reader = pytest.mark.skipif(not HAS_READER, reason="an older RDKit has other rules")

SAMPLE = Path(__file__).parents[2] / "sample_data"
DRUGS = [line.split("\t")[0] for line in (SAMPLE / "drugs.smi").read_text().splitlines()]
UNUSUAL = [
    *("[He]", "[H][H]", "[H+]", "[2H]O[3H]", "[13CH4]", "[65535C]", "[CH3]", "[CH2]", "[O][O]"),
    *("[Fe+3].[Cl-]", "[U+8]", "[C-4]", "[CH3:1][OH:300]", "*C", "[1*]c1ccccc1", "[*:2]N"),
    *("CN(=O)=O", "CN=N#N", "OCl(=O)(=O)=O", "FS(F)(F)(F)(F)F", "[Mo]$[Mo]", "c1cc[se]c1"),
    *("N->[Pt](Cl)(Cl)<-N", "CN(C)(C)[Fe]", "c1cccn1[Cu]", "[Fe]1<-NCCN->1", "C~C"),
    *("F[Re](F)(F)(F)(F)(F)(F)F", "F[Re](F)(F)(F)(F)(F)(F)(F)F"),
    *("C12C3C4C1C5C2C3C45", "C1CC2CCC1CC2", "C1CC12CC2", "C1" + "C" * 40 + "1"),
    *("C[S@](=O)CC", "[C@@H](F)(Cl)Br", "C[C@H]1CC[C@@H](C)CC1", "[C@]12(C)CCCC[C@H]1CCOC2"),
    *("F/C=C/C=C\\Cl", "C(/F)(\\Cl)=C(/Br)I", "[H]/N=C(/C)CC", "C1=C/CCCCCCC/1", "CC=C=CC"),
    *("Cl[Pt@SP1](Cl)(N)N", "S[As@TB7](F)(Cl)(Br)N", "C[Co@OH12](F)(Cl)(Br)(I)S"),
    "C[C@H](O)[C@@H](N)C[C@H](F)C[C@H](C)Cl |a:1,o1:3,&2:6,9|",
    *("*CC* |$_R1;;;_R2$|", "*CCO* |Sg:n:1,2,3::ht|", "OC1CCC(F)C1 |LN:1:1.3.2.6|"),
    *("C" * 255, "C" * 256, "C[C@H](N)/C=C/c1ccccc1" + "OCC" * 90 + "[C@H](C)F"),
]


def record(structure, notation="smiles", fields=()):
    return Record("name", structure, notation, fields, b"", "test", 1)


def arrays(batch):
    return [*batch.graphs, *batch[1:]]


def are_equal(one, two):
    return all(
        a.dtype == b.dtype and np.array_equal(a, b)
        for a, b in zip(arrays(one), arrays(two), strict=True)
    )


def row_of(batch, row):
    return molecules.take(batch, np.array([row]))
