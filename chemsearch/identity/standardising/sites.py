"""Which carbons trade hydrogens. Each rule must pick the same carbons in all the forms it joins."""

import numpy as np

from chemsearch.chem import labels
from chemsearch.chem.labels import Order
from chemsearch.identity.standardising import editing, ordering
from chemsearch.identity.standardising.atoms import Atoms
from chemsearch.identity.standardising.hydrogens import NITROGEN, OXYGEN
from chemsearch.identity.standardising.resonance import Pools

_AZOLE_RING = 5


def carbon_acids(atoms: Atoms) -> np.ndarray:
    """Find the carbons between two groups such as C=O, whose anion may be drawn on either."""
    is_carbon, has_oxo = atoms.is_carbon, atoms.beside(atoms.is_oxo)
    is_nitrile = (atoms.doubles == 2) & atoms.beside(atoms.is_hetero & (atoms.degree == 1))
    is_acyl = is_carbon & (((atoms.doubles > 0) & has_oxo) | is_nitrile)
    withdraws = is_acyl | atoms.is_nitro | atoms.is_sulfonyl_like
    return is_carbon & (atoms.degree < 4) & ~has_oxo & (atoms.number_of(withdraws) > 1)


def imine_like_carbons(atoms: Atoms) -> np.ndarray:
    """Find the carbons of C=O, C=N and C=S, and of their enols and enamines."""
    return atoms.is_carbon & (atoms.doubles > 0) & atoms.beside(atoms.is_open)


def tautomeric_carbons(
    atoms: Atoms, on_heteroatoms: Pools, traits: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Find those carbons, the *hubs*, with the carbons next to them; and the carbinols among these.

    A carbinol's hydroxy group stays one: glycolic acid is not the hydrate of glyoxal.
    """
    can_trade = atoms.is_carbon & (atoms.degree < 4)
    is_hub = imine_like_carbons(atoms)
    # A nitroso group is an oxime whose hydrogen has gone to the carbon.
    is_oxo = (atoms.element == OXYGEN) & (atoms.degree == 1) & (atoms.held == 0)
    is_nitroso = (atoms.element == NITROGEN) & atoms.is_open & atoms.beside(is_oxo)
    is_hub |= can_trade & atoms.beside(is_nitroso)
    is_hub = _as_in_the_ketone(atoms, is_hub, on_heteroatoms)
    is_hub = _with_azolones(atoms, is_hub, traits)
    is_alpha = can_trade & atoms.beside(is_hub) & ~is_hub
    return is_hub | is_alpha, is_alpha & atoms.beside(atoms.is_oxo)


def _as_in_the_ketone(atoms: Atoms, is_hub: np.ndarray, on_heteroatoms: Pools) -> np.ndarray:
    """Give an enol the hubs of its ketone, though its second carbon bears a heteroatom too.

    An enediol has two ketones, such as glucose and fructose, which must stay apart. It goes with
    one of them, and with both only if the skeleton is the same on its two sides.
    """
    near, far, order, _ = atoms.bonds
    has_oxo = atoms.is_carbon & (atoms.degree < 4) & atoms.beside(atoms.is_oxo)
    is_enol = has_oxo & atoms.beside(atoms.is_oxo & (on_heteroatoms.acceptors == 0))
    in_enol = (order == Order.DOUBLE) & is_enol[near] & is_hub[far]
    is_hydroxy = has_oxo & (atoms.doubles == 0)
    in_ketol = has_oxo[near] & is_hub[near] & is_hydroxy[far]
    if not (in_enol | in_ketol).any():
        return is_hub
    rank = _skeleton_ranks(atoms, near[in_ketol | (in_enol & is_enol[far])])
    is_hub = is_hub.copy()
    is_hub[far[in_enol & (~is_enol[far] | (rank[near] > rank[far]))]] = False
    is_hub[far[in_ketol & (rank[near] == rank[far])]] = True
    return is_hub


def _with_azolones(atoms: Atoms, is_hub: np.ndarray, traits: np.ndarray) -> np.ndarray:
    """Make hubs of both carbons in the O-C-C-N of a ring such as indoxyl's, if either is one."""
    near, far, _, _ = atoms.bonds
    in_ring = (labels.SMALLEST_RING.read(traits) == _AZOLE_RING) & (atoms.degree < 4)
    in_ring &= atoms.is_carbon
    has_oxo = in_ring & atoms.beside(atoms.is_oxo)
    has_nitrogen = in_ring & (atoms.bonds.by_atom(atoms.is_in_ring & atoms.is_open[far]) > 0)
    pairs = atoms.is_in_ring & has_oxo[near] & has_nitrogen[far]
    return editing.sum_over(editing.connected(atoms.bonds, pairs), is_hub) > 0


def _skeleton_ranks(atoms: Atoms, wanted: np.ndarray) -> np.ndarray:
    """Rank the atoms of the parts that have a wanted one, by what no shift of a hydrogen changes.

    Those with more heteroatoms come last, so that an ester or an acid is the keto form.
    """
    part = editing.connected(atoms.bonds)
    chosen = np.flatnonzero(np.isin(part, part[wanted]))
    is_fixed = atoms.is_carbon & ~atoms.beside(atoms.is_hetero | atoms.beside(atoms.is_hetero))
    label = atoms.element + (atoms.held * is_fixed << 8)
    colour = ordering.colours(atoms.bonds, chosen, label[chosen])
    rank = atoms.number_of(atoms.is_hetero) << 56
    rank[chosen] += (colour >> np.uint64(8)).astype(np.int64)
    return rank
