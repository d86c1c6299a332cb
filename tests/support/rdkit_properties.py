"""Properties, fingerprints and alerts as a user of RDKit gets them, with its default settings."""

from rdkit import Chem
from rdkit.Chem import (
    Descriptors,
    FilterCatalog,
    FunctionalGroups,
    rdFingerprintGenerator,
    rdMolDescriptors,
)
from rdkit.Chem.Scaffolds.MurckoScaffold import MurckoScaffoldSmiles

MORGAN = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)
CATALOGUES = FilterCatalog.FilterCatalogParams.FilterCatalogs

PROPERTIES = {
    "mw": Descriptors.MolWt,
    "exact_mass": Descriptors.ExactMolWt,
    "formula": rdMolDescriptors.CalcMolFormula,
    "heavy_atoms": Descriptors.HeavyAtomCount,
    "charge": Chem.GetFormalCharge,
    "logp": Descriptors.MolLogP,
    "tpsa": Descriptors.TPSA,
    "hbd": Descriptors.NumHDonors,
    "hba": Descriptors.NumHAcceptors,
    "rotatable_bonds": Descriptors.NumRotatableBonds,
    "rings": Descriptors.RingCount,
    "aromatic_rings": Descriptors.NumAromaticRings,
    "fsp3": Descriptors.FractionCSP3,
    "stereocentres": rdMolDescriptors.CalcNumAtomStereoCenters,
    "scaffold": lambda mol: MurckoScaffoldSmiles(mol=mol),
    "inchikey": Chem.MolToInchiKey,
}


def agree(ours, theirs):
    return ours == theirs if isinstance(theirs, str) else abs(ours - theirs) < 1e-8


def alerts_in(catalogue, mol):
    """Return the number of each entry that flags a molecule."""
    entries = map(catalogue.GetEntryWithIdx, range(catalogue.GetNumEntries()))
    return [number for number, entry in enumerate(entries) if entry.HasFilterMatch(mol)]


def _with_subgroups(groups):
    for group in groups:
        yield group.label, group.pattern
        yield from _with_subgroups(group.children)


# From RDKit's data file. The copy in FilterCatalog has a misprint.
GROUPS = dict(_with_subgroups(FunctionalGroups.BuildFuncGroupHierarchy()))
