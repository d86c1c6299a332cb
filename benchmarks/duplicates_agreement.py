"""Compare our groups with those of RDKit's canonical CXSMILES and of the standard InChIKey.

    python benchmarks/duplicates_agreement.py LIBRARY... [--cache FOLDER] [--ignore WORDS]

Prints how many groups each peer splits or merges, by kind, with the shortest examples. With
--ignore, both peers are given what RDKit's standardiser makes of each molecule for those words.
"""

import argparse
import json
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import reduce
from pathlib import Path

from peers import use_reference_settings
from rdkit import Chem, rdBase
from rdkit.Chem.MolStandardize import rdMolStandardize

from chemsearch import Library
from chemsearch.api.explanations import explain_pair
from chemsearch.chem.parsing import parse
from chemsearch.duplicates.differences import named
from chemsearch.identity.standardising.level import level_of

STEREO_FIELDS = Chem.CXSmilesFields.CX_ENHANCEDSTEREO | Chem.CXSmilesFields.CX_BOND_ATROPISOMER
MOST_TAUTOMERS = 100
READERS = {"smiles": Chem.MolFromSmiles, "molfile": Chem.MolFromMolBlock}
PEERS: dict[str, Callable[[Chem.Mol], str]] = {
    "CXSMILES": lambda mol: Chem.MolToCXSmiles(mol, Chem.SmilesWriteParams(), STEREO_FIELDS),
    "InChIKey": Chem.MolToInchiKey,
}


def standardiser(words: tuple[str, ...], peer: str) -> Callable[[Chem.Mol], Chem.Mol]:
    """Return RDKit's nearest steps to our words. InChI has its own rule for tautomers."""
    steps = []
    if "salts" in words:
        chooser = rdMolStandardize.LargestFragmentChooser(preferOrganic=True)
        steps += [rdMolStandardize.MetalDisconnector().Disconnect, chooser.choose]
    if "salts" in words or "charges" in words:
        steps += [rdMolStandardize.Normalize, rdMolStandardize.Uncharger(force=True).uncharge]
    if "tautomers" in words and peer != "InChIKey":
        enumerator = rdMolStandardize.TautomerEnumerator()
        enumerator.SetMaxTautomers(MOST_TAUTOMERS)
        enumerator.SetRemoveSp3Stereo(False)
        steps.append(enumerator.Canonicalize)
    return lambda mol: reduce(lambda before, step: step(before), steps, mol)


def keys_by(peer: str, library: Library, words: tuple[str, ...]) -> Iterator[str]:
    standardised = standardiser(words, peer)
    for record in library:
        try:
            yield PEERS[peer](standardised(READERS[record.notation](record.structure)))
        except (RuntimeError, ValueError):
            yield ""


def peer_keys(library: Library, words: tuple[str, ...], saved: Path | None) -> list[list[str]]:
    """Return for each record the key of each peer, from RDKit's own reading of it."""
    if saved is not None and saved.exists():
        keys = json.loads(saved.read_text())
        if len(keys) == len(library):
            return keys
    keys = list(map(list, zip(*(keys_by(peer, library, words) for peer in PEERS), strict=True)))
    if saved is not None:
        saved.write_text(json.dumps(keys))
    return keys


def split_pairs(joined: list, told: list) -> Iterator[tuple[int, int]]:
    """Yield a pair of positions for each further part into which ``told`` cuts a joined group."""
    parts: dict = defaultdict(dict)
    for position, (group, part) in enumerate(zip(joined, told, strict=True)):
        parts[group].setdefault(part, position)
    for first, *others in (list(group.values()) for group in parts.values()):
        yield from ((first, other) for other in others)


def show(title: str, library: Library, pairs: list[tuple[int, int]], examples: int) -> None:
    print(f"  {title}: {len(pairs):,}")
    kinds = defaultdict(list)
    for pair in pairs:
        records = [library[position] for position in pair]
        words = explain_pair(*map(parse, records)).joined_by
        kinds["no word joins them" if words is None else named(words)].append(records)
    for kind, found in kinds.items():
        print(f"    {kind}: {len(found):,}")
        for records in sorted(found, key=lambda pair: len(pair[0].structure))[:examples]:
            print("     ", "   ".join(f"{r.structure} ({r.id})" for r in records))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("libraries", nargs="+", type=Path, help="compared as one library")
    parser.add_argument("--cache", type=Path, help="a folder for the peers' keys")
    parser.add_argument("--ignore", default="", help="any of salts, charges and tautomers")
    parser.add_argument("--examples", type=int, default=3)
    arguments = parser.parse_args()
    use_reference_settings()
    warnings.simplefilter("ignore")

    library = Library.build(arguments.libraries)
    ours = list(range(len(library)))
    for group in library.duplicates(ignore=arguments.ignore):
        for position in group.positions.tolist():
            ours[position] = int(group.positions[0])
    print(f"{len(library):,} molecules, {len(library.problems):,} unreadable")
    print(f"chemsearch: {len(set(ours)):,} compounds")
    words = level_of(arguments.ignore).words
    name = "+".join([*(path.name for path in arguments.libraries), *words])
    saved = arguments.cache and arguments.cache / f"{name}.keys.{rdBase.rdkitVersion}.json"
    for peer, keys in zip(PEERS, zip(*peer_keys(library, words, saved), strict=True), strict=True):
        theirs = [key or position for position, key in enumerate(keys)]
        print(f"{peer}: {len(set(theirs)):,} compounds, {keys.count('')} with no key")
        show("splits what we join", library, list(split_pairs(ours, theirs)), arguments.examples)
        show("merges what we part", library, list(split_pairs(theirs, ours)), arguments.examples)


if __name__ == "__main__":
    main()
