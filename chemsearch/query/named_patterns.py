"""Structural alerts and functional groups by name, from the installed RDKit."""

import difflib
import re
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from rdkit import Chem
from rdkit.Chem import FilterCatalog

from chemsearch.errors import ChemsearchError
from chemsearch.formats.text import quoted
from chemsearch.runtime.checks import listed

# Our name for each set, RDKit's, and what it is.
_SETS = {
    "pains": ("PAINS", "Compounds that interfere with many assays (Baell and Holloway)"),
    "pains_a": ("PAINS_A", "The commonest families of those"),
    "pains_b": ("PAINS_B", "The less common families"),
    "pains_c": ("PAINS_C", "The rarest families"),
    "brenk": ("BRENK", "Groups that may be toxic or unstable (Brenk et al.)"),
    "nih": ("NIH", "Reactive groups and artefacts (Jadhav et al.; Doveston et al.)"),
    "zinc": ("ZINC", "ZINC's limits on size and on unwanted groups"),
    "chembl": ("CHEMBL", "All of the following, as ChEMBL collects them"),
    "bms": ("CHEMBL_BMS", "Bristol-Myers Squibb's filters for screening decks"),
    "dundee": ("CHEMBL_Dundee", "The University of Dundee's filters"),
    "glaxo": ("CHEMBL_Glaxo", "Glaxo Wellcome's hard filters"),
    "inpharmatica": ("CHEMBL_Inpharmatica", "Inpharmatica's unwanted fragments"),
    "lint": ("CHEMBL_LINT", "Pfizer's LINT filters"),
    "mlsmr": ("CHEMBL_MLSMR", "The exclusions of the NIH's small molecule repository"),
    "surechembl": ("CHEMBL_SureChEMBL", "SureChEMBL's alerts"),
}
# An entry shows its pattern only when it is serialised: the length of a pickled molecule, the
# molecule, and the least number of matches.
_PICKLE = re.compile(rb" (\d+) (?=\xef\xbe\xad\xde)")


class Alert(NamedTuple):
    name: str
    smarts: str
    least: int  # matches that a molecule needs to be flagged


def list_alerts() -> dict[str, str]:
    """Return the names that ``scan(alerts=...)`` takes, each with what it holds."""
    return {
        name: f"{about}: {len(_alerts_in(name))} patterns" for name, (_, about) in _SETS.items()
    }


def list_groups() -> dict[str, str]:
    """Return the names that ``search(group=...)`` takes, each with its SMARTS."""
    return dict(_groups())


def alerts_named(sets: object) -> list[Alert]:
    """Return the alerts of some sets, which may be named with commas between them."""
    names = (part.strip() for each in listed(sets) for part in str(each).split(","))
    known = [_known(name, _SETS, "set of alerts", "alerts") for name in names if name]
    found: list[Alert] = []
    for name in known:
        earlier = set(found)  # one set may be a part of another
        found += [alert for alert in _alerts_in(name) if alert not in earlier]
    return found


def group_named(name: object) -> tuple[str, str]:
    """Return a functional group's name as RDKit spells it, and its SMARTS."""
    known = _known(str(name), _groups(), "functional group", "groups")
    return known, _groups()[known]


@cache
def _groups() -> dict[str, str]:
    groups = FilterCatalog.GetFlattenedFunctionalGroupHierarchy()
    smarts = {name: Chem.MolToSmarts(mol) for name, mol in groups.items()}
    # RDKit's compiled list has lost a "!" that its data file has, and so finds only amides here.
    aniline = "Amine.Tertiary.Aromatic"
    return smarts | {aniline: smarts[aniline].replace("&$(N-C=", "&!$(N-C=")}


@cache
def _alerts_in(name: str) -> list[Alert]:
    return list(_entries(getattr(FilterCatalog.FilterCatalogParams.FilterCatalogs, _SETS[name][0])))


def _entries(which: FilterCatalog.FilterCatalogParams.FilterCatalogs) -> Iterator[Alert]:
    catalogue = FilterCatalog.FilterCatalog(which)
    for entry in map(catalogue.GetEntryWithIdx, range(catalogue.GetNumEntries())):
        data = entry.Serialize() if FilterCatalog.FilterCatalogCanSerialize() else b""
        if not (found := _PICKLE.search(data)):
            raise ChemsearchError(
                "this build of RDKit does not show its alerts; give them as a file"
            )
        end = found.end() + int(found[1])
        smarts = Chem.MolToSmarts(Chem.Mol(data[found.end() : end]))
        family = re.sub(r"(?i)^chembl\d*_|_[ABC]$", "", entry.GetProp("FilterSet"))
        yield Alert(f"{family}: {entry.GetDescription()}", smarts, int(data[end:].split()[0]))


def _known(name: str, known: Collection[str], kind: str, plural: str) -> str:
    by_key = {_key(each): each for each in known}
    if (key := _key(name).removeprefix("chembl") or _key(name)) in by_key:
        return by_key[key]
    close = difflib.get_close_matches(key, by_key, n=3)
    near = [*close[:1], *(each for each in by_key if key and key in each), *close[1:]]
    hint = " or ".join(quoted(by_key[each]) for each in list(dict.fromkeys(near))[:3])
    raise ChemsearchError(
        f"there is no {kind} {quoted(name)}{f'; did you mean {hint}?' if hint else '.'} "
        f"--list-{plural} and chemsearch.list_{plural}() name them all. "
        "Any other can be given as a SMILES or a SMARTS."
    )


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
