"""RDKit's matcher, made to follow the manual's rules on hydrogens, stars, radicals and geometry.

It shares no code with the package. A query that names hydrogen is matched against molecules
whose hydrogens were all added as atoms. Those are marked by a hybridisation that no real hydrogen
has, and every query atom that does not name hydrogen is told to keep off them.
"""

import re

from rdkit import Chem
from rdkit.Chem import rdqueries

NOT_ADDED = "!#1,!^5"

_METAL = rdqueries.MAtomQueryAtom()

PARAMETERS = Chem.SubstructMatchParameters()
PARAMETERS.useChirality = True
PARAMETERS.useEnhancedStereo = True
PARAMETERS.maxMatches = PARAMETERS.maxRecursiveMatches = 10**6


class Reference:
    def __init__(self, query, needs_hydrogens):
        self.query, self.needs_hydrogens = Chem.Mol(query), needs_hydrogens
        for bond in self.query.GetBonds():
            for end in bond.GetBeginAtom(), bond.GetEndAtom():
                heavy = [far for far in end.GetNeighbors() if far.GetAtomicNum() != 1]
                if end.GetAtomicNum() == 7 and len(heavy) == 1:
                    bond.SetStereo(Chem.BondStereo.STEREONONE)
        self.has_geometry = any(bond.GetStereo() for bond in self.query.GetBonds())

    def hits(self, mols, mols_with_hydrogens):
        targets = mols_with_hydrogens if self.needs_hydrogens else mols
        return [row for row, mol in enumerate(targets) if self.fits(mol)]

    def fits(self, target):
        if self.has_geometry:
            target = with_implied_geometry(target)
        return target.HasSubstructMatch(self.query, PARAMETERS)


def with_implied_geometry(mol):
    """Mark small rings cis. So too an end with like groups, as the other group is then trans."""
    mol = Chem.Mol(mol)
    ranks = Chem.CanonicalRankAtoms(mol, breakTies=False, includeChirality=False)
    for bond in mol.GetBonds():
        if (
            bond.GetBondType() != Chem.BondType.DOUBLE
            or bond.GetStereo() > Chem.BondStereo.STEREOANY
        ):
            continue
        ends = bond.GetBeginAtom(), bond.GetEndAtom()
        own = {atom.GetIdx() for atom in ends}
        sides = [
            [far.GetIdx() for far in end.GetNeighbors() if far.GetIdx() not in own] for end in ends
        ]
        rings = [ring for ring in mol.GetRingInfo().AtomRings() if own <= {*ring} and len(ring) < 8]
        if rings:
            sides = [[far for far in side if far in min(rings, key=len)] for side in sides]
        is_symmetric = any(len(side) == 2 and ranks[side[0]] == ranks[side[1]] for side in sides)
        if all(sides) and (rings or is_symmetric):
            bond.SetStereoAtoms(sides[0][0], sides[1][0])
            bond.SetStereo(Chem.BondStereo.STEREOCIS)
    return mol


def with_hydrogens(mol):
    full = Chem.AddHs(mol)
    for index in range(mol.GetNumAtoms(), full.GetNumAtoms()):
        full.GetAtomWithIdx(index).SetHybridization(Chem.HybridizationType.SP3D2)
    return full


def reference(language, text):
    """Return what RDKit should be asked, or None if it cannot read the query."""
    if language == "smarts":
        return _smarts_reference(text)
    if language == "smiles":
        options = Chem.SmilesParserParams()
        options.removeHs = False
        mol = Chem.MolFromSmiles(text, options)
    else:
        text = _with_blanks(text)
        mol = Chem.MolFromMolBlock(text, removeHs=False) or _despite_its_valences(text)
    if mol is None:
        return None
    mol = Chem.RWMol(mol)
    for atom in list(mol.GetAtoms()):
        if language == "smiles":
            atom.SetNumRadicalElectrons(0)
        if not atom.GetAtomicNum() and not atom.HasQuery():
            mol.ReplaceAtom(atom.GetIdx(), Chem.AtomFromSmarts("*"))
    for index, line in enumerate(text.split("\n")[4:][: mol.GetNumAtoms() * ("V2000" in text)]):
        if valence := int(line[48:51].strip() or 0):
            atom = mol.GetAtomWithIdx(index)
            if not atom.HasQuery():
                atom = rdqueries.ReplaceAtomWithQueryAtom(mol, atom)
            atom.ExpandQuery(rdqueries.TotalValenceEqualsQueryAtom(valence % 15))
    return _drawn_reference(mol)


def _with_blanks(molfile):
    """RDKit needs the blanks that editors trim from an atom list."""
    return re.sub(r"(?m)^M  ALS.*", r"\g<0>   ", molfile)


def most_that_departures_find(language, text):
    """Return a query that finds all that the departures on metals and on drawings may add."""
    asked = reference(language, text)
    mol = Chem.RWMol(asked.query)
    Chem.FastFindRings(mol)
    is_loose = language == "molfile" and mol.HasQuery()
    metal = Chem.AtomFromSmarts("[#78]")
    for bond in list(mol.GetBonds()):
        ends = bond.GetBeginAtom(), bond.GetEndAtom()
        if language == "molfile" and (is_loose or any(end.GetAtomicNum() == 7 for end in ends)):
            bond.SetStereo(Chem.BondStereo.STEREONONE)
        has_metal = any(end.Match(metal) or _METAL.Match(end) for end in ends)
        if has_metal or (is_loose and bond.IsInRing()):
            mol.ReplaceBond(bond.GetIdx(), Chem.BondFromSmarts("~"))
    return Reference(mol, asked.needs_hydrogens)


def _despite_its_valences(molfile):
    mol = Chem.MolFromMolBlock(molfile, sanitize=False, removeHs=False)
    if mol is not None:
        mol.UpdatePropertyCache(strict=False)
        steps = Chem.SANITIZE_ALL ^ Chem.SANITIZE_PROPERTIES ^ Chem.SANITIZE_KEKULIZE
        Chem.SanitizeMol(mol, steps, catchErrors=True)
        Chem.AssignStereochemistry(mol, cleanIt=True, force=True)
    return mol


def _drawn_reference(mol):
    def names_hydrogen(atom):
        if not atom.HasQuery():
            return atom.GetAtomicNum() == 1
        tree = atom.DescribeQuery()
        listed = "AtomAtomicNum 1 = val" in tree and not tree.startswith("not ")
        return listed or atom.GetQueryType().endswith("H")

    if not any(map(names_hydrogen, mol.GetAtoms())):
        return Reference(mol, False)
    if any(re.search("ExplicitDegree|ImplicitH", atom.DescribeQuery()) for atom in mol.GetAtoms()):
        return Reference(Chem.MergeQueryHs(mol), False)  # adding hydrogens would change these
    for atom in mol.GetAtoms():
        if atom.HasQuery() and not names_hydrogen(atom):
            atom.ExpandQuery(Chem.AtomFromSmarts(f"[{NOT_ADDED}]"))
    return Reference(mol, True)


def _smarts_reference(text):
    if (mol := Chem.MolFromSmarts(text)) is None:
        return None
    if not re.search(r"(?<!!)#1(?!\d)|\[\d*H[+-]?]", text):
        return Reference(mol, False)
    return Reference(Chem.MolFromSmarts(_guarded(text, False)[0]), True)


def _guarded(smarts, is_recursive):
    """Return the SMARTS for molecules with added hydrogens, and if its first atom names one."""
    out, named, at = "", [], 0
    while at < len(smarts):
        end = _closing(smarts, at, "[]") if smarts[at] == "[" else at
        token = smarts[at : end + 1]
        if atom := re.match(r"\[|Cl|Br|[A-Za-z*]", smarts[at:]):
            if atom[0] != "[":
                token = atom[0]
            body, names = _guarded_atom(token.removeprefix("[").removesuffix("]"))
            free = names or (is_recursive and not named)
            out += f"[{body}]" if free else f"[{body};{NOT_ADDED}]"
            named.append(names)
        else:
            out += token
        at += len(token)
    return out, named[0]


def _guarded_atom(body):
    if re.fullmatch(r"\d*H[+-]?", body):
        return body, True
    body = re.sub(r":\d+$", "", body)
    out, names = "", False
    while body:
        own, recursion, _ = body.partition("$(")
        names |= bool(re.search(r"(?<!!)#1(?!\d)", own))
        out += re.sub(r"(D(?![bsy])|(?<![RT])h)(?:\{(\d*)-(\d*)}|(\d*))", _before_adding, own)
        if not recursion:
            break
        end = _closing(body, len(own) + 1, "()")
        inner, inner_names = _guarded(body[len(own) + 2 : end], True)
        names |= inner_names and not own.endswith("!")
        out, body = f"{out}$({inner})", body[end + 1 :]
    return out, names


def _before_adding(test):
    """Spell D or h as a count of the neighbours that were there before, or that were added."""
    name, low, high, exact = test.groups()
    if exact is not None:
        low, high = (exact, exact) if exact else ("1", "1" if name == "D" else "")
    neighbour = f"(~[{NOT_ADDED}])" if name == "D" else "(-[#1&^5])"
    not_more = f"&!$(*{neighbour * (int(high) + 1)})" if high else ""
    return f"$([$(*{neighbour * int(low or 0)}){not_more}])"


def _closing(text, start, pair):
    depth = 0
    for at in range(start, len(text)):
        depth += (text[at] == pair[0]) - (text[at] == pair[1])
        if not depth:
            return at
    raise ValueError(text)
