"""The properties that there are, and what each is a kind of."""

PROPERTIES: dict[str, type] = {
    "mw": float,
    "exact_mass": float,
    "formula": str,
    "heavy_atoms": int,
    "charge": int,
    "logp": float,
    "tpsa": float,
    "hbd": int,
    "hba": int,
    "rotatable_bonds": int,
    "rings": int,
    "aromatic_rings": int,
    "fsp3": float,
    "stereocentres": int,
    "scaffold": str,
    "inchikey": str,
}
