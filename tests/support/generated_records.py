"""Records to try the compiled reader on: other spellings and drawings, and faulty ones.

Each generator takes a ``random.Random`` and a molecule to start from, and yields texts.
"""

import re
from contextlib import suppress
from itertools import islice, product

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdDepictor, rdDistGeom

TAGS = [Chem.ChiralType.CHI_TETRAHEDRAL_CW, Chem.ChiralType.CHI_TETRAHEDRAL_CCW]
TOKEN = re.compile(r"\[[^]]*\]|Cl|Br|%\d\d|.")
SYMBOLS = "C C C N N O O S P B F Cl I Si Se As Te H Na Mg Al Sn Fe Pt c c n n o s p b se".split()
TOKENS = [*"CCNOSPBFIccnosp-=#:/\\/\\().12$* ", "Cl", "[nH]", "[H]", "[2H]", "%11", "(=O)", "(C)"]
POLYENES = """
    C1=CC=CC=CC=C1 C1=CC=CC=CC=CC=CC=C1 C1=CC=CC=CC=CC1 CC=C1C(=CC)C(=CC)C1=CC CC=C1C(=CC)C1=CC
    CC=C(C=CC)C(=CC)C(C=CF)=CC=NO C1=CC=NN=CC=CC(=CC)C(=CC)C=C1 FC=C1C=CC(=CF)C=C1 FC=c1ccc(=CF)o1
    C1=Cc2ccccc2C=CC=Cc2ccccc2C=C1 C1=CC2=CC=CC=CC=C2C=CC=C1 ON=C1C(=NO)C(=NO)C(=NO)C(=NO)C1=NO
    CC=CC=CC=CC(C)=CC=CF CN=S(C)C CC=[N+](C)[O-] CC=C=CC=CC=C=O N=C(C=CC)C=N CC=[S+]C=CC
    CC=C1OC(=CC)C(=O)C1=CC CC=CP(C)(=NC=CC)C=CC CC=CC(=C)C=CC CC=C1CCC(=O)CC1 CC=C1CCC(=NC)CC1
    C1=Cc2ccccccc(cc2)C=C1 C1=Cc2ccccccc(cc2)C(=CC)C1
""".split()


def spellings(random, mol):
    """SMILES in any order of atoms, aromatic or Kekule, with or without hydrogens as atoms."""
    for _ in range(4):
        copy = Chem.AddHs(mol) if random.random() < 0.2 else Chem.Mol(mol)
        is_kekule = random.random() < 0.4
        if is_kekule:
            copy = shuffled(random, copy)
            Chem.Kekulize(copy, clearAromaticFlags=True)
        text = Chem.MolToRandomSmilesVect(
            copy,
            1,
            random.randrange(1, 2**31),
            kekuleSmiles=is_kekule,
            allBondsExplicit=random.random() < 0.1,
            allHsExplicit=random.random() < 0.1,
        )[0]
        # Some toolkits leave out the single bond between two aromatic atoms.
        yield re.sub(r"(?<!\[.)-(?=[cn\d])", "", text) if random.random() < 0.2 else text


def false_marks(random, mol):
    """SMILES with stereo marks wherever one can be written, whether or not it means anything."""
    options = Chem.SmilesWriteParams()
    options.cleanStereo = options.canonical = False
    for _ in range(3):
        copy, share = shuffled(random, mol), random.choice([0.2, 0.6, 1])
        for atom in copy.GetAtoms():
            if atom.GetDegree() > 2 and not atom.GetIsAromatic() and random.random() < share:
                atom.SetAtomMapNum(1)
            elif random.random() < 0.02:  # a map number that stays
                atom.SetAtomMapNum(2)
        text = Chem.MolToSmiles(copy, options)
        text = re.sub(
            r"\[(\d*(?:[A-GI-Z][a-z]?))@*([^]]*):1\]",
            lambda found: f"[{found[1]}{random.choice(['@', '@@'])}{found[2]}]",
            text,
        )
        yield text
        tokens = TOKEN.findall(text)
        for at in range(len(tokens) - 1, 0, -1):
            is_bond = tokens[at][0] not in "()=#-/\\." and tokens[at - 1] not in "=#-/\\."
            if is_bond and "=" in tokens[max(at - 4, 0) : at + 4] and random.random() < share:
                tokens.insert(at, random.choice("/\\"))
        yield "".join(tokens)


def bracket_atom(random):
    isotope, mark = random.choice([""] * 9 + ["13"]), random.choice(["", "", "", "@", "@@"])
    hydrogens = random.choice(["", "", "", "H", "H", "H2", "H3"])
    charge = random.choice(["", "", "", "+", "+", "-", "-", "+2", "--"])
    return f"[{isotope}{random.choice(SYMBOLS)}{mark}{hydrogens}{charge}]"


def changed_smiles(random, mol):
    """SMILES with one atom, bond, charge, bracket or ring digit changed, added or left out."""
    for text in spellings(random, mol):
        for _ in range(6):
            tokens = TOKEN.findall(text)
            at = random.randrange(len(tokens))
            new = bracket_atom(random) if random.random() < 0.4 else random.choice(TOKENS)
            tokens[at : at + random.choice([0, 1, 1, 1])] = [new] * (random.random() < 0.9)
            yield "".join(tokens)


def drawings(random, mol):
    """Flat molfiles, as drawn by RDKit and then with atoms moved and wedges added."""
    copy = Chem.AddHs(mol) if random.random() < 0.3 else Chem.Mol(mol)
    rdDepictor.Compute2DCoords(copy)
    for shift in (0, 0, 0.2, 0.8):
        drawn = _moved(random, shuffled(random, copy), [shift, shift, 0])
        _group_centres(random, drawn)
        text = _molfile(random, drawn)
        yield text
        yield _with_wedges(random, text)


def models(random, mol):
    """Molfiles in three dimensions: an embedding of a small molecule, or a crumpled drawing."""
    copy = Chem.AddHs(mol)
    is_small = mol.GetNumAtoms() < 14
    if not is_small or rdDistGeom.EmbedMolecule(copy, 2, random.randrange(2**31)) < 0:
        rdDepictor.Compute2DCoords(copy)
        copy.GetConformer().Set3D(True)
        copy = _moved(random, copy, [0.1, 0.1, 1.2])
    for shift in (0, 0.1, 0.4):
        for each in (copy, Chem.RemoveHs(copy)):
            yield _molfile(random, _moved(random, shuffled(random, each), [shift] * 3))


def changed_molfiles(random, mol):
    """Molfiles with one symbol, number, character or line changed."""
    for text in islice(random.choice([drawings, drawings, models])(random, mol), 3):
        for _ in range(8):
            lines = text.split("\n")
            at = random.randrange(1, len(lines) - 1)
            lines[at : at + 1] = _changed_line(random, lines[at])
            yield "\n".join(lines)


def _changed_line(random, line):
    words, how = list(re.finditer(r"[^ =(]+", line)), random.random()
    if how < 0.03 or not words:
        return random.choice([[], [line, line]])
    if how < 0.15:
        at = random.randrange(len(line))
        return [line[:at] + random.choice(["", *" 0-.1CV\t"]) + line[at + random.randrange(2) :]]
    if how < 0.2:
        return [line[: random.randrange(len(line))]]
    if how < 0.3 and "V30" in line:
        extras = "CHG=1 CHG=-1 CHG=2 MASS=2 VAL=3 VAL=-1 VAL=4 CFG=1 CFG=2 CFG=3 RAD=2 HCOUNT=1"
        return [f"{line} {random.choice(extras.split())}"]
    word = random.choice(words[:10])
    if word[0].isalpha():
        symbol = random.choice([*SYMBOLS, "D", "R", "A"]).capitalize()
        return [line[: word.start()] + symbol.ljust(2) + line[word.start() + 2 :]]
    number = str(random.choice([0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 15, -1])).rjust(len(word[0]))
    return [line[: word.end() - len(number)] + number + line[word.end() :]]


def _moved(random, mol, reach):
    if random.random() < 0.1:
        mol.GetAtomWithIdx(0).SetAtomMapNum(2)
    conformer, noise = mol.GetConformer(), np.random.default_rng(random.randrange(2**31))
    shifts = noise.uniform(-1, 1, (mol.GetNumAtoms(), 3)) * reach
    conformer.SetPositions(conformer.GetPositions() + shifts)
    return mol


def _group_centres(random, mol):
    kinds = list(Chem.StereoGroupType.values.values())
    chosen = [atom.GetIdx() for atom in mol.GetAtoms() if atom.GetChiralTag()]
    if chosen and random.random() < 0.3:
        chosen += {random.randrange(mol.GetNumAtoms())} - set(chosen)
        random.shuffle(chosen)
        parts = [(random.choice(kinds[1:]), chosen[1::3]), (random.choice(kinds), chosen[2::3])]
        parts.append((random.choice(kinds[1:]), chosen[::3]))
        mol.SetStereoGroups([Chem.CreateStereoGroup(k, mol, some) for k, some in parts if some])


def _molfile(random, mol):
    kekulize, is_v3000 = random.random() < 0.85, random.random() < 0.3
    text = Chem.MolToMolBlock(mol, kekulize=kekulize, forceV3000=is_v3000)
    if random.random() < 0.5:  # let the drawing speak for double bonds that RDKit crossed
        text = re.sub(r"(?m)^(......  2)  3$", r"\1  0", text)
        text = re.sub(r"(?m)^(M  V30 \d+ 2 \d+ \d+) CFG=2$", r"\1", text)
    return text


def _with_wedges(random, text):
    def v2000(found):
        ends = found.group(1, 2) if random.random() < 0.7 else found.group(2, 1)
        return f"{''.join(ends)}{found[3]}  {random.choice('11664' if found[3] == '  1' else '03')}"

    def v3000(found):
        return f"{found[1]} CFG={random.choice('11332')}"

    share = random.choice([0.03, 0.1, 0.4])
    for pattern, change in (
        (r"(?m)^(...)(...)(  [12])  \d$", v2000),
        (r"(?m)^(M  V30 \d+ 1 \d+ \d+)(?: CFG=\d)?$", v3000),
    ):
        text = re.sub(pattern, lambda m, f=change: f(m) if random.random() < share else m[0], text)
    return text


def shuffled(random, mol):
    order = random.sample(range(mol.GetNumAtoms()), mol.GetNumAtoms())
    return Chem.RWMol(Chem.RenumberAtoms(mol, order))


def invented(random):
    """Return a small molecule that is rich in what is hard: symmetry, cages, odd conjugation."""
    while True:
        mol, size = Chem.RWMol(), random.randint(2, 13)
        palette = random.choice(["C", "CCCCCN", "CCCCNO", "CCCCCCNNOSPB"])
        for index in range(size):
            atom = Chem.Atom(random.choice(palette))
            atom.SetFormalCharge(random.choice([1, -1]) if random.random() < 0.04 else 0)
            mol.AddAtom(atom)
            if index:
                _bond(mol, index, index - 1 if random.random() < 0.8 else random.randrange(index))
        for _ in range(random.randint(0, 4)):
            _bond(mol, *random.sample(range(size), 2))
        if random.random() < 0.5:  # a mirror image, joined to it directly or through middle atoms
            mol = Chem.RWMol(Chem.CombineMols(mol, mol))
            for index in random.sample(range(size), random.randint(1, min(size, 3))):
                middle = mol.AddAtom(Chem.Atom(6)) if random.random() < 0.7 else index
                _bond(mol, index, middle)
                _bond(mol, middle, index + size)
                for _ in range(random.randint(0, 2) if middle != index else 0):
                    _bond(mol, middle, mol.AddAtom(Chem.Atom(random.choice("CNO"))))
        share, paired = random.choice([0, 0, 0.2, 1, 1]), set()
        for bond in random.sample(list(mol.GetBonds()), mol.GetNumBonds()):
            ends = {bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()}
            has_room = all(mol.GetAtomWithIdx(end).GetDegree() < 4 for end in ends)
            if has_room and not ends & paired and random.random() < share:
                bond.SetBondType(Chem.BondType.DOUBLE)
                paired |= ends
        if not Chem.SanitizeMol(mol, catchErrors=True):
            return mol.GetMol()


def _bond(mol, one, other):
    if one != other and mol.GetBondBetweenAtoms(one, other) is None:
        mol.AddBond(one, other, Chem.BondType.SINGLE)


def atoms_of_every_kind():
    """Yield SMILES of each element with each charge, hydrogen count and set of bonds."""
    table = Chem.GetPeriodicTable()
    charges = ["", "+", "-", "+2", "-2", "+3", "-3", "+4"]
    shapes = [f"X{'(C)' * count}" for count in range(7)]
    shapes += ["X=O", "X#N", "X(=O)O", "X(=O)(=O)C", "C=CX", "X1C=CC=C1", "X1=CC=CC=C1", "[H]X"]
    for element, charge, hydrogens, shape in product(range(1, 104), charges, range(5), shapes):
        yield shape.replace("X", f"[{table.GetElementSymbol(element)}H{hydrogens}{charge}]")


def records(random, generator, mols, count):
    """Return at least so many texts from a generator, starting from these molecules in turn."""
    texts = []
    for mol in mols:
        with suppress(ValueError, RuntimeError):  # RDKit cannot write or draw every molecule
            texts += generator(random, mol)
        if len(texts) >= count:
            break
    return texts


def mangled(random, texts):
    """Return one of some texts cut off, with bytes changed or spliced in, or blown up."""
    text, how = bytearray(random.choice(texts).encode()), random.randrange(6)
    at = random.randint(0, len(text))
    if how == 0:
        return bytes(text[:at])
    if how == 1:
        return random.randbytes(random.randrange(200))
    if how == 2:
        other = random.choice(texts).encode()
        return bytes(text[:at]) + other[random.randint(0, len(other)) :]
    if how == 3:
        end = at + random.randint(1, 80)
        return bytes(text[:at] + text[at:end] * random.choice([2, 70, 1100]) + text[end:])
    for _ in range(random.randint(1, 4) if text else 0):
        text[random.randrange(len(text))] = random.choice(
            range(256) if how == 4 else b"0123456789 -\n%()[]@"
        )
    return bytes(text)


def extreme_smiles():
    """Yield SMILES around each of the reader's limits on size, and far past them."""
    for n in (5, 6, 7, 12, 13, 14, 61, 62, 63, 64, 330, 499, 500, 998, 999, 1000, 1101, 20_000):
        yield from ("C" * n, "C(" * n + "C" + ")" * n, "C." * n + "C", "C1" + "C" * n + "C1")
        yield from ("C1CC1" * n, "c1ccccc1" * n, "[Fe]" + "(C)" * n, "[C@H](F)" * n + "C")
        yield from ("C" + "([H])([H])C" * n, "C/C=C/" * n + "C", "C(" * n, f"[{n}C]", f"[C+{n}]")
        yield "C1C" + "(C2C1)C(C1C2)" * (n // 2) + "CC1"  # a ladder
        yield "C1" + "c2ccc(cc2)C" * min(n, 100) + "C1"  # a ring with two ways round each link
        yield "".join(f"C%{10 + ring % 90}" for ring in range(n)) * 2


OF_SMILES = (spellings, false_marks, changed_smiles)
OF_MOLFILES = (drawings, models, changed_molfiles)
