"""Names of groups, such as Ar and R1, which SMILES and SMARTS read as something else."""

import re

# The elements whose symbols chemists write for a group.
GROUP_LIKE_ELEMENTS = {
    18: "Ar is argon; for an aryl group, write c in a SMARTS or draw the ring",
    89: "Ac is actinium; for acetyl, write or draw C(C)=O",
    59: "Pr is praseodymium; for propyl, write or draw CCC",
    117: "Ts is tennessine; for tosyl, write or draw S(=O)(=O)c1ccc(C)cc1",
}


def advice_on_group_names(smiles: str) -> str:
    """Return what to give in place of a SMILES that names a group, or nothing if it names none."""
    starred = re.sub(r"\[R\d*'*]", "*", smiles)
    if "[Ar]" in smiles:
        smarts = starred.replace("[Ar]", "c")
        return f"[Ar] is argon. For any aryl group, give the SMARTS '{smarts}' (--smarts, smarts=)"
    return f"For any substituent, write a star: '{starred}'" if starred != smiles else ""
