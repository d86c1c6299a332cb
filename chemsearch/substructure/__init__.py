"""Substructure search in one shard, by Fast-ON behind a screen.

Gouda and Hassaan, "A Fast Algorithm for Subgraph Search Problem". Its Figure 4, line by line:

    Order_Vertices                  matching_order
    DLN of the data, P_G            dln_cache, and each atom's class in packed
    M_DLN, the candidates C(u)      bit_matrix
    Recursive_Search, Matchable     backtracking_ordinary, and backtracking_general for the rest

``substructure_index`` takes a query through them. Before any backtracking, ``filtering`` keeps
the molecules that pass the ``screen``, and ``verification`` shares those out between the matchers.
The two loops that need no chemistry, for ordering and for inclusion, are in ``graph/fast_on.py``.
"""
