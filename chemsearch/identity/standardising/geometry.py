"""The double bonds whose E or Z a proton exchange or a hydrogen shift erases.

A molfile gives every double bond a geometry, so an enol must lose it to meet its ketone. Alkenes,
enamides and most oximes and hydrazones, whose isomers are sold apart, keep theirs. Each function
takes the two ends of some double bonds, and is asked about both directions.
"""

import numpy as np

from chemsearch.identity.standardising import sites
from chemsearch.identity.standardising.atoms import Atoms
from chemsearch.identity.standardising.hydrogens import NITROGEN
from chemsearch.identity.standardising.resonance import Pools


def erased_by_protons(
    atoms: Atoms, is_acid: np.ndarray, end: np.ndarray, other: np.ndarray
) -> np.ndarray:
    """Find =NH, amidines and imidic acids by their nitrogen, and the enols of carbon acids."""
    is_nitrogen, has_oxo = atoms.element == NITROGEN, atoms.beside(atoms.is_oxo)
    is_amidine = atoms.is_carbon & ((atoms.number_of(is_nitrogen & ~atoms.is_nitro) > 1) | has_oxo)
    turns = is_nitrogen[end] & ((atoms.degree[end] == 1) | is_amidine[other])
    return turns | (is_acid[end] & has_oxo[other] & atoms.is_carbon[other])


def erased_by_shifts(
    atoms: Atoms, is_acid: np.ndarray, pools: Pools, end: np.ndarray, other: np.ndarray
) -> np.ndarray:
    """Find the enols, enamines, imines, azo groups and hydrazones that a hydrogen can reach.

    The pools are those of the heteroatoms alone.
    """
    near, far, _, _ = atoms.bonds
    is_carbon, is_nitrogen = atoms.is_carbon, atoms.element == NITROGEN
    is_reached = atoms.is_open & pools.is_reached
    shares = is_reached[far] & (pools.pool[near] == pools.pool[far])

    is_acyl = (atoms.doubles > 0) & (atoms.number_of(atoms.is_hetero) > 1) | atoms.is_sulfonyl_like
    is_amide = is_nitrogen[far] & (atoms.number_of(is_acyl)[far] > is_acyl[near])
    is_enol = is_carbon & (atoms.bonds.by_atom(is_reached[far] & ~is_amide) > 0)
    found = is_enol[end] & is_carbon[other]

    is_azo = is_nitrogen[end] & is_nitrogen[other]
    has_hydrogen = is_carbon & (atoms.doubles == 0) & (atoms.held > 0)
    is_imine_like = sites.imine_like_carbons(atoms)
    is_alpha = has_hydrogen & atoms.beside(is_imine_like)
    found |= is_azo & (is_reached | atoms.beside(is_alpha))[end]

    can_enolise = atoms.beside(has_hydrogen | is_acid)
    is_imine = atoms.is_open & ~atoms.beside(atoms.is_hetero)
    is_amidine = atoms.number_of(is_reached) > 1
    # A hydrazone of a quinone or a diketone is an azo dye, and a quinone's oxime a nitrosophenol.
    in_ring = atoms.bonds.by_atom(atoms.is_in_ring) > 0
    is_acyl_like = is_imine_like & (~in_ring | atoms.beside(atoms.is_oxo))
    is_keto = in_ring | ((atoms.degree == 3) & atoms.beside(is_acyl_like))
    has_acceptor = pools.acceptors[end] > 1
    is_dye = is_keto[other] & (atoms.bonds.by_atom(shares & is_nitrogen[far]) > 0)[end]
    is_dye |= in_ring[other] & (atoms.bonds.by_atom(shares & atoms.is_oxo[far]) > 0)[end]
    shifts = is_imine[end] & (is_reached[end] | can_enolise[other])
    shifts |= (is_reached[end] & is_amidine[other]) | (is_dye & has_acceptor)
    return found | (is_nitrogen[end] & is_carbon[other] & shifts)
