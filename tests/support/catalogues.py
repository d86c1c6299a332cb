"""Three vendors' catalogues with clashing ids and differently spelled fields, and a wish list."""

from rdkit import Chem

ASPIRIN, CAFFEINE = "CC(=O)Oc1ccccc1C(=O)O", "Cn1cnc2c1c(=O)n(C)c(=O)n2C"
PHENOL, ANILINE, PYRIDINE, TOLUENE = "Oc1ccccc1", "Nc1ccccc1", "c1ccncc1", "Cc1ccccc1"

FILES = {
    "acme.csv": f"""SMILES,CatNo,Price
{ASPIRIN},1001,$20.00
{CAFFEINE},1002,"$1,200.00"
{TOLUENE},1003,$3.00
C1CC,1004,$1.00
""",
    "acme-new.csv": f"""SMILES,CatNo,Price
{ASPIRIN},1001,$25.00
{CAFFEINE},1002,"$1,200.00"
{PHENOL},1005,backorder 4 wk
{PYRIDINE},1006,$8.00
""",
    "gamma.tsv": f"""Ref\tStructure\tprice\tStock
1001\t{ANILINE}.Cl\t$6\t5 g
1002\tOC(=O)c1ccccc1OC(C)=O\t$19.50\t1 g
""",
    "wishes.csv": f"""Ref,Structure,Amount,For
w1,{CAFFEINE},5 g,assay
w2,CCCCO,1 L,stock
w3,C(C)(C)(C)(C)C,1 mg,typo
w4,{ASPIRIN},2 g,control
""",
}
BETA = [(CAFFEINE, "1001", "$1,050"), (PHENOL, "1002", "$40"), (ANILINE, "1003", "$7")]


def write_catalogues(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    with Chem.SDWriter(str(folder / "beta.sdf")) as writer:
        for number, (smiles, id, price) in enumerate(BETA):
            mol = Chem.MolFromSmiles(smiles)
            for name, value in ("_Name", f"drawing {number}"), ("CatNo", id), ("PRICE", price):
                mol.SetProp(name, value)
            writer.write(mol)
