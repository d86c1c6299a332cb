"""Small libraries and indexes for tests."""

import random
import tempfile
from pathlib import Path

from click.testing import CliRunner

from chemsearch import Library
from chemsearch.cli import main
from chemsearch.index import compaction, pieces
from chemsearch.ingest import batches

SAMPLE = Path(__file__).parents[2] / "sample_data"
_LINKS = ["C", "CC", "O", "N", "C(=O)", "c1ccccc1", "C1CCNCC1", "[C@H](F)", "c1ccncc1", "/C=C/C"]
_ENDS = ["C", "O", "Cl", "C#N", "S(F)(F)(F)(F)F", "C(=O)[O-].[Na+]"]
QUERIES = ["c1ccncc1", "C#N", "C[C@H](F)C", "SF", "NC=O", "[Na+]", "C"]


def rows(count, prefix="m", seed=0):
    """Return seeded (SMILES, id) pairs, with stereo, salts and six-bonded atoms among them."""
    choose = random.Random(f"{prefix}{seed}")
    return [
        ("C" + "".join(choose.choices(_LINKS, k=3)) + choose.choice(_ENDS), f"{prefix}{number}")
        for number in range(count)
    ]


def write_smiles(path, pairs):
    path.write_text("".join(f"{smiles}\t{id}\n" for smiles, id in pairs))
    return path


def use_small_shards(monkeypatch, shard=40, batch=10):
    """Make a few dozen molecules behave as millions do."""
    monkeypatch.setattr(pieces, "MOST_ROWS", shard)
    monkeypatch.setattr(batches, "BATCH_ROWS", batch)
    monkeypatch.setattr(compaction, "TINY", 2)


def answers(library):
    """Return what a user can see of a library, using every part of its shards."""
    pairs = [(record.structure, record.id) for record in library]
    return {
        "records": pairs,
        "hits": [library.search(query).ids for query in QUERIES],
        "exact": [library.exact(smiles).ids for smiles, _ in pairs[:2]],
        "by id": [library[id].structure for _, id in pairs[:2]],
        "problems": [problem.record.id for problem in library.problems],
        "mask": library[:].mask.tolist(),
        "written": written(library[:]),
    }


def written(hits):
    with tempfile.TemporaryDirectory() as folder:
        hits.write(Path(folder, "hits.smi"))
        return Path(folder, "hits.smi").read_text()


def answers_for(tmp_path, pairs):
    """Return the answers of a fresh library in memory that holds these."""
    return answers(Library.build(write_smiles(tmp_path / "expected.smi", pairs), jobs=1))


def litter(folder):
    """Return the files in an index that its manifest does not need."""
    needed = {
        file.path.name for shard in Library.open(folder)._snapshot.all for file in shard.files
    }
    return {path.name for path in folder.iterdir()} - needed - {"manifest.json", "writer.lock"}


def run(*arguments, input=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input, catch_exceptions=False)
