"""Text or an RDKit molecule to a labelled graph, and back."""
