"""A query, in any language, to a graph of predicates; and ``--where`` to a tree."""
