"""All matches in one protein: the molecule matcher beside FastMatch."""

import random
from collections.abc import Iterator

import click
import numpy as np
from measuring import print_table, require, timed
from rdkit import Chem

from chemsearch.chem import labels
from chemsearch.chem.rdkit_encoding import encode
from chemsearch.graph import edge_index, fast_match
from chemsearch.graph.labelled import Graphs
from chemsearch.query.compiling import compile_query
from chemsearch.runtime.deadline import Deadline
from chemsearch.substructure.substructure_index import SubstructureIndex

ONLY = np.zeros(1, np.int64)
RESIDUES = "ACDEFGHIKLMNPQRSTVWY"
QUERIES = {
    "Amide": "NC=O",
    "Benzene": "c1ccccc1",
    "Indole": "c1ccc2[nH]ccc2c1",
    "Guanidine": "NC(=N)N",
    "Backbone of 3 residues": "NCC(=O)" * 3,
    "Backbone of 10 residues": "NCC(=O)" * 10,
}


def plain_graph(mol: Chem.Mol) -> Graphs:
    """Keep only elements and bond orders, which is all that these queries ask about."""
    graph = encode([mol]).graphs
    return graph._replace(
        vertex_label=labels.ELEMENT.read(graph.vertex_label), edge_label=graph.edge_label >> 1
    )


def by_fast_match(index: edge_index.EdgeIndex, query: Graphs) -> np.ndarray:
    """Return one embedding for each set of atoms."""
    found = np.concatenate(
        list(fast_match.embeddings(index, query, None, Deadline(), listing=True))
    )
    first = {atoms.tobytes(): row for row, atoms in enumerate(np.sort(found))}
    return found[list(first.values())]


@click.command(help=__doc__)
@click.option("--residues", default=1000, help="The length of the random sequence.")
def main(residues: int) -> None:
    sequence = "".join(random.Random(1).choices(RESIDUES, k=residues))
    protein = Chem.MolFromSequence(sequence)
    substructure_index = SubstructureIndex.of(encode([protein]))
    indexing, index = timed(edge_index.build_index, plain_graph(protein), runs=5)
    middle = Chem.MolFromSequence(sequence[residues // 2 :][:10])
    peptide = Chem.MolToSmiles(
        Chem.DeleteSubstructs(middle, Chem.MolFromSmarts("[OH;$(OC(=O)CN)]")), isomericSmiles=False
    )

    def rows() -> Iterator[list[object]]:
        for name, smiles in (QUERIES | {"10 residues of its sequence": peptide}).items():
            pattern = compile_query("smiles", smiles)
            usual, (_, expected, _) = timed(
                substructure_index.matches, pattern.forms[0].query, ONLY, runs=5
            )
            edges, found = timed(by_fast_match, index, plain_graph(pattern.mol), runs=5)
            same = sorted(np.sort(found).tolist()) == sorted(np.sort(expected).tolist())
            require(same, f"the matchers disagree on {name}")
            yield [name, len(found), usual, edges, edges + indexing]

    print_table(
        f"Milliseconds for all matches in a protein of {protein.GetNumAtoms():,} atoms",
        ["Query", "Matches", "Molecule matcher", "FastMatch", "FastMatch with indexing"],
        rows(),
    )


if __name__ == "__main__":
    main()
