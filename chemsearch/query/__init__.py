"""A query, in any language, to a graph of predicates."""
