"""Substructure search in one shard, by Fast-ON behind a screen.

Gouda and Hassaan, "A Fast Algorithm for Subgraph Search Problem". Its Figure 4, line by line:

    Order_Vertices                  matching_order
    DLN_G, P_G                      dln_cache, and each atom's class in packed
    M_DLN, the candidates C(u)      bit_matrix, with a row for each query atom: no DLN_q or P_q
    Recursive_Search, Matchable     backtracking_ordinary and backtracking_general

The two loops that need no chemistry, for ordering and for inclusion, are in ``graph/fast_on.py``.

``substructure_index`` takes a query through all this. First ``filtering`` keeps the molecules that
have the query's ``fragments`` in the ``screen``. Then ``verification`` tries those with the
backtracking for *ordinary* molecules, whose atoms each fit one word. What that cannot decide goes
to ``general_matcher``, which runs the general backtracking with ``stereo_checks`` and ``symmetry``;
or, for a query in many parts, to ``parts`` and ``set_packing``. A plain query with few candidates
takes the shorter way of ``few_candidates``.
"""
