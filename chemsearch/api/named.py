"""The names of the patterns that come with RDKit."""

from chemsearch.query.named_patterns import list_alerts, list_groups

__all__ = ["list_alerts", "list_groups"]
