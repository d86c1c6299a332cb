"""Properties with RDKit's values, from one shard's arrays.

Most are sums over atoms. Their rules are tried once for each class of the DLN cache, and a kernel
adds up. Where a rule is not sure it *declines* a molecule, as NaN, and RDKit is asked.
"""
