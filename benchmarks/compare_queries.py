"""Compare the hits of whole query files with RDKit's, and count those that need its matcher.

    python benchmarks/compare_queries.py LIBRARY.smi.gz QUERY_FILE... --cache FOLDER

RDKit runs in a child process with a timeout, and its answers are kept in the cache folder.
Query files are SMARTS lists (.smarts, .csv), SMILES lists (.smi, .txt) and molfiles (.mol, .sdf).
"""

import argparse
import csv
import dbm
import gzip
import hashlib
import multiprocessing
import re
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from peers import smiles_in, use_reference_settings
from rdkit import Chem
from rdkit.Chem import rdSubstructLibrary

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support import query_oracle

TIMEOUT = 120  # seconds of RDKit's time for one query
UNREADABLE, STALLED = b"?", b"!"

_peers: list[rdSubstructLibrary.SubstructLibrary] = []


def queries_in(path: Path) -> Iterator[tuple[str, str]]:
    """Yield the language and the text of each query."""
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    text = data.decode("latin-1").replace("\r\n", "\n")
    if {".mol", ".sdf"} & set(path.suffixes):
        yield from (("molfile", block) for block in text.split("$$$$\n") if block.strip())
    elif path.suffix == ".csv":
        rows = list(csv.reader(text.splitlines()))
        column = rows.pop(0).index("smarts") if "smarts" in rows[0] else 0
        yield from (("smarts", row[column]) for row in rows)
    else:
        language = "smarts" if path.suffix == ".smarts" else "smiles"
        yield from ((language, line.split()[0]) for line in text.splitlines() if line.strip())


def load_peers(smiles: list[str], saved: Path) -> None:
    """Hold the molecules in the child process, once without and once with their hydrogens."""
    use_reference_settings()
    for suffix, form in ((".plain", Chem.Mol), (".hydrogens", query_oracle.with_hydrogens)):
        mols = [form(Chem.MolFromSmiles(text)) for text in smiles]
        mols = list(map(query_oracle.with_implied_geometry, mols))
        file = saved.with_suffix(suffix)
        if not file.exists():
            file.write_text("\n".join(Chem.PatternFingerprint(mol).ToBase64() for mol in mols))
        holder, patterns = rdSubstructLibrary.MolHolder(), rdSubstructLibrary.PatternHolder()
        for mol, line in zip(mols, file.read_text().split(), strict=True):
            holder.AddMol(mol)
            fingerprint = Chem.DataStructs.ExplicitBitVect(2048)
            fingerprint.FromBase64(line)
            patterns.AddFingerprint(fingerprint)
        _peers.append(rdSubstructLibrary.SubstructLibrary(holder, patterns))


def ask_peer(language: str, text: str) -> bytes:
    if (asked := query_oracle.reference(language, text)) is None:
        return UNREADABLE
    peer = _peers[asked.needs_hydrogens]
    rows = peer.GetMatches(asked.query, query_oracle.PARAMETERS, numThreads=1, maxResults=-1)
    return np.array(rows, np.int32).tobytes()


def oracle_answers(queries: list[tuple[str, str]], smiles: list[str], saved: Path) -> list[bytes]:
    keys = [hashlib.sha256(repr(query).encode()).digest() for query in queries]
    pool = None
    with dbm.open(str(saved.with_suffix(".answers")), "c") as answers:
        for key, query in zip(keys, queries, strict=True):
            if key in answers:
                continue
            if pool is None:
                pool = multiprocessing.get_context("spawn").Pool(1)
                pool.apply(load_peers, (smiles, saved))
            try:
                answers[key] = pool.apply_async(ask_peer, query).get(TIMEOUT)
            except multiprocessing.TimeoutError:
                answers[key] = STALLED
                pool.terminate()
                pool = None
        return [answers[key] for key in keys]


def fit(asked: query_oracle.Reference, smiles: list[str]) -> bool:
    """Ask RDKit's matcher with no screen in front of it."""
    mols = map(Chem.MolFromSmiles, smiles)
    return all(asked.hits([mol], [query_oracle.with_hydrogens(mol)]) for mol in mols)


def compare(library, smiles: list[str], language: str, text: str, answer: bytes) -> tuple[str, str]:
    """Return the outcome for one query, and the details of one that is not plain agreement."""
    from chemsearch import ChemsearchError
    from chemsearch.query.compiling import compile_query
    from chemsearch.search.conditions import Contains
    from chemsearch.search.finding import find

    outcome = "same"
    if "M  $3D" in text:
        outcome, text = "same without the refused 3D lines", re.sub(r"(?m)^M  \$3D.*\n", "", text)
    try:
        pattern = compile_query(language, text)
    except ChemsearchError as error:
        return "neither reads" if answer == UNREADABLE else "refused", str(error)
    ours = set(find(library._snapshot, Contains(pattern)).positions.tolist())
    if answer in (UNREADABLE, STALLED):
        return "only chemsearch " + ("reads" if answer == UNREADABLE else "finishes"), ""
    theirs = set(np.frombuffer(answer, np.int32).tolist())
    if extra := [smiles[row] for row in sorted(ours - theirs)]:
        if fit(query_oracle.reference(language, text), extra):
            outcome, theirs = "same, though SubstructLibrary's screen drops hits", theirs | ours
        elif ours > theirs and fit(query_oracle.most_that_departures_find(language, text), extra):
            return "more, by a rule on drawings or metals", f"{len(extra)}, such as {extra[0]}"
    if ours != theirs:
        sides = (("extra", sorted(ours - theirs)), ("missed", sorted(theirs - ours)))
        return "DIFFERENT", "; ".join(
            f"{len(rows)} {side}, such as {smiles[rows[0]]}" for side, rows in sides if rows
        )
    if pattern.left_to_rdkit:
        return "same, through RDKit's matcher", ", ".join(pattern.left_to_rdkit)
    return outcome, ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path)
    parser.add_argument("query_files", type=Path, nargs="+")
    parser.add_argument("--cache", type=Path, required=True)
    parser.add_argument("--molecules", type=int, default=20_000)
    parser.add_argument("--oracle-only", action="store_true", help="only fill the cache")
    arguments = parser.parse_args()

    use_reference_settings()
    warnings.simplefilter("ignore")
    readable = (text for text in smiles_in(arguments.library) if Chem.MolFromSmiles(text))
    smiles = list(islice(readable, arguments.molecules))
    listed = [
        (path, number, query)
        for path in arguments.query_files
        for number, query in enumerate(queries_in(path), 1)
    ]
    saved = arguments.cache / f"queries-{arguments.library.name}-{len(smiles)}.smi"
    answers = oracle_answers([query for *_, query in listed], smiles, saved)
    if arguments.oracle_only:
        return

    from chemsearch import Library

    saved.write_text("".join(f"{text}\n" for text in smiles))
    library = Library.build([saved])
    tally: Counter[tuple[str, str]] = Counter()
    started = time.process_time()
    for (path, number, (language, text)), answer in zip(listed, answers, strict=True):
        outcome, details = compare(library, smiles, language, text, answer)
        tally["single molfiles" if path.suffix == ".mol" else path.name, outcome] += 1
        if details:
            shown = "" if language == "molfile" else text
            print(f"{path.name} {number}\t{outcome}\t{shown}\t{details}", flush=True)
    for (name, outcome), count in sorted(tally.items()):
        print(f"{name:40}{count:6}  {outcome}")
    print(f"{len(listed)} queries took {time.process_time() - started:.1f} s")


if __name__ == "__main__":
    main()
