"""Whether each part of a query can have one of its embeddings, with no atom taken twice.

That is set packing. Backtracking over the parts would try every arrangement of them. Here the
molecule's last free atom is covered or given up, so different arrangements soon leave the same
atoms and the same parts to place. Such a state is searched only once.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from chemsearch.runtime.arrays import Bools, Int64Matrix, Int64s
from chemsearch.runtime.bits import BIT_MASK, WORD_SHIFT, count_bits, highest_bit, lowest_bit
from chemsearch.runtime.compiling import bare_kernel, bare_step, hot_step, int64

MOLECULE, DEPTH, STAGE = range(3)  # in Packing.place
NONE = -1
_GIVE_UP = -2  # as an option: the atom stays unused
_LIVE, _FIRST, _NEXT, _END, _ATOM, _KEY, _CHECK, _FRAME = range(8)
_FAILURES = 1 << 18
_SCARCE = 3  # embeddings, up to which the last copy of a part is placed first
_MIX, _OTHER_MIX = 0x2545F4914F6CDD1D, 0x1B873593CC9E2D51


class Sets(NamedTuple):
    """The embeddings of the distinct parts, in some molecules. A set of atoms is a bitmap."""

    start: Int64s  # [molecules + 1]; a molecule's are in order of their parts
    part: Int64s
    atoms: Int64Matrix
    groups: Int64Matrix  # [molecules * groups]: where the query's atoms of each element may land
    copies: Int64s  # [parts]
    needs: Int64Matrix  # [parts, groups + 1]: how many atoms a part takes of each group, and in all


class Packing(NamedTuple):
    """All the state of a search, so that it can stop for the clock and go on."""

    place: Int64s
    frames: Int64Matrix  # of each depth
    free: Int64Matrix  # [depths + 1]: the atoms that some live set still covers
    live: Int64s  # the sets; those that still fit at a depth come first
    options: Int64s  # of all depths, end to end
    left: Int64s  # [parts]: the copies still to place
    fitting: Int64s  # [parts]: how many live sets each has
    covered: Int64Matrix  # [parts]: their atoms
    pivot: Int64s  # of each set: the one of its atoms that most sets of its part share
    pivots: Int64Matrix  # [parts]: those of the live sets. No more copies than that can be placed.
    tally: Int64s  # [atoms]
    failures: Int64Matrix  # two hashes of each state that led nowhere


def new_packing(sets: Sets) -> Packing:
    most, parts, words = int(np.diff(sets.start).max()), len(sets.copies), sets.atoms.shape[1]
    depths = (words << WORD_SHIFT) + 1
    return Packing(
        np.array([0, NONE, 0], np.int64),
        np.empty((depths, _FRAME), np.int64),
        np.empty((depths + 1, words), np.int64),
        np.empty(most, np.int64),
        np.empty(most * (1 + int(sets.copies.sum())) + depths, np.int64),
        np.empty(parts, np.int64),
        np.empty(parts, np.int64),
        np.empty((parts, words), np.int64),
        np.empty(len(sets.part), np.int64),
        np.empty((parts, words), np.int64),
        np.empty(depths, np.int64),
        np.zeros((_FAILURES, 2), np.int64),
    )


@bare_kernel
def pack_sets(sets: Sets, state: Packing, budget: int, found: Bools) -> int:
    """Search until about so many sets have been looked at, and return their number."""
    molecule, depth, spent = state.place[MOLECULE], state.place[DEPTH], 0
    frames, options = state.frames, state.options
    while molecule < len(found) and spent < budget:
        if depth == NONE:
            depth, live = 0, _start(sets, state, molecule)
        elif frames[depth, _NEXT] < frames[depth, _END]:
            chosen = options[frames[depth, _NEXT]]
            frames[depth, _NEXT] += 1
            _take(sets, state, depth, chosen)
            depth, live = depth + 1, frames[depth, _LIVE]
        else:
            slot = frames[depth, _KEY] & (_FAILURES - 1)
            state.failures[slot, 0] = frames[depth, _KEY]
            state.failures[slot, 1] = frames[depth, _CHECK]
            depth -= 1
            if depth == NONE:
                molecule, state.place[STAGE] = molecule + 1, 0
            elif options[frames[depth, _NEXT] - 1] != _GIVE_UP:
                state.left[sets.part[options[frames[depth, _NEXT] - 1]]] += 1
            continue

        spent += 1 + live
        unplaced = 0
        for part in range(len(state.left)):
            unplaced += state.left[part]
        if unplaced == 0:
            depth, state.place[STAGE] = NONE, state.place[STAGE] + 1
            if state.place[STAGE] == len(state.left):
                found[molecule] = True
                molecule, state.place[STAGE] = molecule + 1, 0
            continue
        frames[depth, _LIVE] = _keep_fitting(sets, state, depth, live)
        frames[depth, _FIRST] = frames[depth - 1, _END] if depth else 0
        frames[depth, _NEXT] = frames[depth, _END] = frames[depth, _FIRST]
        if not _has_failed_before(state, molecule, depth) and _has_room(
            sets, state, molecule, depth
        ):
            _list_options(sets, state, depth)
    state.place[MOLECULE], state.place[DEPTH] = molecule, depth
    return spent


@bare_step
def _start(sets: Sets, state: Packing, molecule: int) -> int:
    """Set the molecule's next stage up, and return its number of sets.

    Each stage has one more part than the last. Most failures show in an early one, cheaply.
    """
    first, end = sets.start[molecule], sets.start[molecule + 1]
    if state.place[STAGE] == 0:
        _find_pivots(sets, state, first, end)
    for index in range(end - first):
        state.live[index] = first + index
    for part in range(len(state.left)):
        state.left[part] = sets.copies[part] if part <= state.place[STAGE] else 0
    for word in range(state.free.shape[1]):
        state.free[0, word] = -1
    return end - first


@bare_step
def _find_pivots(sets: Sets, state: Packing, first: int, end: int) -> None:
    while first < end:
        last = first
        while last < end and sets.part[last] == sets.part[first]:
            last += 1
        for atom in range(len(state.tally)):
            state.tally[atom] = 0
        for is_counted in range(2):
            for own in range(first, last):
                most = 0
                for word in range(sets.atoms.shape[1]):
                    left = sets.atoms[own, word]
                    while left:
                        atom, left = (word << WORD_SHIFT) | lowest_bit(left), left & (left - 1)
                        state.tally[atom] += 1 - is_counted
                        if state.tally[atom] > most:
                            most, state.pivot[own] = state.tally[atom], atom
        first = last


@hot_step
def _take(sets: Sets, state: Packing, depth: int, chosen: int) -> None:
    free, atom = state.free, state.frames[depth, _ATOM]
    for word in range(free.shape[1]):
        free[depth + 1, word] = free[depth, word] & ~(
            sets.atoms[chosen, word] if chosen >= 0 else 0
        )
    if chosen == _GIVE_UP:
        free[depth + 1, atom >> WORD_SHIFT] &= ~(1 << (atom & BIT_MASK))
    else:
        state.left[sets.part[chosen]] -= 1


@bare_step
def _keep_fitting(sets: Sets, state: Packing, depth: int, live: int) -> int:
    """Move the sets that still fit to the front, and count them. Only their atoms stay free."""
    free, words, kept = state.free[depth], state.free.shape[1], 0
    for part in range(len(state.left)):
        state.fitting[part] = 0
        for word in range(words):
            state.covered[part, word] = state.pivots[part, word] = 0
    for index in range(live):
        own = uint64(state.live[index])
        kind, clashes = uint64(sets.part[own]), 0
        for word in range(words):
            clashes |= sets.atoms[own, word] & ~free[word]
        if clashes == 0 and state.left[kind]:
            state.live[index], state.live[uint64(kept)] = state.live[uint64(kept)], own
            state.fitting[kind] += 1
            kept, pivot = kept + 1, state.pivot[own]
            state.pivots[kind, uint64(pivot >> WORD_SHIFT)] |= 1 << (pivot & BIT_MASK)
            for word in range(words):
                state.covered[kind, word] |= sets.atoms[own, word]
    for word in range(words):
        free[word] = 0
        for part in range(len(state.left)):
            free[word] |= state.covered[part, word]
    return kept


@hot_step
def _has_failed_before(state: Packing, molecule: int, depth: int) -> bool:
    """Note the state's two hashes in its frame, and look them up."""
    key = check = molecule + 1
    for index in range(state.free.shape[1] + len(state.left)):
        is_word = index >= len(state.left)
        value = state.free[depth, index - len(state.left)] if is_word else state.left[index]
        key, check = _mixed(key, value, _MIX), _mixed(check, value, _OTHER_MIX)
    state.frames[depth, _KEY], state.frames[depth, _CHECK] = key, check
    slot = key & (_FAILURES - 1)
    return state.failures[slot, 0] == key and state.failures[slot, 1] == check


@hot_step
def _mixed(digest: int, value: int, factor: int) -> int:
    mixed = uint64(digest * factor + value)
    mixed = (mixed ^ (mixed >> uint64(32))) * uint64(factor)
    return int64(mixed ^ (mixed >> uint64(29)))


@bare_step
def _has_room(sets: Sets, state: Packing, molecule: int, depth: int) -> bool:
    """Say whether enough atoms of each group are left: for each part, and for those up to it."""
    groups, words = sets.needs.shape[1] - 1, state.free.shape[1]
    for part in range(len(state.left)):
        pivots = 0
        for word in range(words):
            pivots += count_bits(state.pivots[part, word])
        if pivots < state.left[part]:
            return False
    for group in range(groups + 1):
        needed, together = 0, state.free[depth + 1]
        for word in range(words):
            together[word] = 0
        for part in range(len(state.left)):
            wanted = state.left[part] * sets.needs[part, group]
            if not wanted:
                continue
            needed, own, all_atoms = needed + wanted, 0, 0
            for word in range(words):
                within = sets.groups[molecule * groups + group, word] if group < groups else -1
                together[word] |= state.covered[part, word] & within
                own += count_bits(state.covered[part, word] & within)
                all_atoms += count_bits(together[word])
            if own < wanted or all_atoms < needed:
                return False
    return True


@bare_step
def _list_options(sets: Sets, state: Packing, depth: int) -> None:
    """List the sets of a part that has few, or else those that cover the last free atom."""
    frame, options, scarce = state.frames[depth], state.options, NONE
    for part in range(len(state.left)):
        if state.left[part] == 1 and state.fitting[part] <= _SCARCE:
            if scarce == NONE or state.fitting[part] < state.fitting[scarce]:
                scarce = part
    word = state.free.shape[1] - 1
    while state.free[depth, word] == 0:
        word -= 1
    bit, end, has_lone_atom = highest_bit(state.free[depth, word]), frame[_FIRST], False
    for index in range(frame[_LIVE]):
        own = state.live[index]
        if sets.part[own] == scarce or (scarce == NONE and (sets.atoms[own, word] >> bit) & 1):
            at, end = end, end + 1
            while at > frame[_FIRST] and options[at - 1] > own:
                options[at], at = options[at - 1], at - 1
            options[at] = own
            has_lone_atom |= sets.needs[sets.part[own], sets.needs.shape[1] - 1] == 1
    # A part of one atom that stands elsewhere could as well stand on an atom that is given up.
    if scarce == NONE and not has_lone_atom:
        options[end], end = _GIVE_UP, end + 1
    frame[_ATOM], frame[_END] = (word << WORD_SHIFT) | bit, end
