"""Molecules that the reader accepts, a few for each of its rules. ``agreement`` tries them."""

_VALENCES = r"""
    CC(=O)[O-].[Na+] Cl.NCC#N [NH4+].[Br-] C[N+](C)(C)C CN(=O)=O CN=[N+]=[N-] [Ca+2].[Cl-].[Cl-]
    [Fe+3] [Cu+2] [Pt] [H+] C[Mg]Br C[Sn](C)(C)C Cl[Sn]Cl Cl[Pt]Cl C[Hg]Cl CS(=O)(=O)N CS(C)=O
    OP(=O)(O)O CP(C)C O[PH](=O)C F[P-](F)(F)(F)(F)F F[B-](F)(F)F OB(O)c1ccccc1 FS(F)(F)(F)(F)C
    [O-][Cl+3]([O-])([O-])[O-] c1ccccc1[I+]c1ccccc1 CC1(C)CCCC(C)(C)N1[O] [13CH4] [2H]O[2H] [CH2]
"""
_CONJUGATION = r"""
    CC(=O)NC CC(=O)OC C=COC Nc1ccccc1 Pc1ccccc1 CSc1ccccc1 NC(N)=S NS(=O)(=O)c1ccccc1 CP(=O)(N)N
    C=C=CN N#CN [CH2-]C=O C=[S+]C CN=S(C)(C)=O NC=S=O CN=C=O
"""
_AROMATICITY = r"""
    c1ccncc1 c1cc[nH]c1 c1ccoc1 c1ccsc1 c1cc[se]c1 c1ccpcc1 O=c1cccc[nH]1 O=c1ccoc2ccccc12
    C=C1C=CC=C1 O=C1C=CC(=O)C=C1 c1cc[o+]cc1 [cH-]1cccc1 [cH+]1cccccc1 O=c1cc1 [O-][n+]1ccccc1
    C1=CC=C2C=CC=C2C=C1 C1=CC2=CC=CC2=C1 c1ccc2c(c1)-c1ccccc1-2 c1cc2ccc3cccc4ccc(c1)c2c34
    c1ccn2cccc2c1 Cn1c(=O)c2c(ncn2C)n(C)c1=O C1=CC=CC=CC=C1 O=S1C=CC=C1 B1C=CC=C1
    C1=Cc2cc3ccc(cc4nc(cc5ccc(cc1n2)[nH]5)C=C4)[nH]3 CN=c1ccccn1C c1cc2cccc3c2c(c1)C=C3
"""
# Before 2026.09 RDKit misses a ring in some of these.
_RINGS = r"""
    C1CC12CC2 C1CC2CCC1C2 C1CC2CCC1CC2 C1C2CC3CC1CC(C2)C3 C12C3C4C1C5C2C3C45 C1CCc2ccc(cc2)CCC1
    C[N+]12CC3C(O)CC1CCC32 CC12CC(Br)(Br)C(=O)C3C1CCCC32 N1CNCC2C3C2C13 C12N3CCCCC1(C)C23
    Oc1cc2ccc1Oc1ccc(cc1)CCC(O)CCCC2 COCOC1C=CCCCc2cc(C)c(o2)CC1 C1CCCCCCCCCCCCCCCCCCCCCCCCCCCCC1
"""
_STEREO = r"""
    C[C@H](N)C(=O)O [C@@H](F)(Cl)Br C[C@](F)(Cl)Br [H][C@]1(C)CCCO1 C[C@H](C)O C[C@H]([2H])O
    C[S@](=O)CC C[P@](CC)c1ccccc1 C[P@](=O)(OC)c1ccccc1 C[N@](CC)CCC C[N@]1C[C@H]1C C[N@+](F)(CC)O
    C[C@H]1C[N@]2CC[C@H]1CC2=O C[C@H]1CC[C@@H](O)CC1 C[C@H]1CCCCC1 C[C@H]1C[C@@H](O)C1
    CN1[C@H]2CC[C@@H]1C[C@@H](O)C2 O[C@H]1[C@@H]2CNC[C@H]12 C[C@@H]1CCCC[C@@H]1O
    F/C=C/C=C\Cl C(/F)(\Cl)=C(/Br)I C/C=C(/C)C C1=C/CCCCCC/1 C1=C/CCCC/1 C/C=N/O [H]/N=C(/C)CC
    [2H]/C=C/C C/N=c1\ccccn1C C/C=C1/CCCCC1
"""

PROBES = "".join([_VALENCES, _CONJUGATION, _AROMATICITY, _RINGS, _STEREO]).split()
