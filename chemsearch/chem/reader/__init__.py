"""The compiled reader: SMILES and molfiles to the graphs that RDKit's perception would give.

RDKit defines what a record means. This reader knows the rules for the plain majority, and
*declines* whatever is unusual or looks wrong. It never refuses a record and words no error.
"""
