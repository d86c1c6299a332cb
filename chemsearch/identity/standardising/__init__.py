"""Levels of identity: the form in which molecules are compared when some differences are ignored.

A form is made from a molecule's graph alone, so an index needs no second parse. It is only for
comparing: its labels need not spell a valid molecule.

A looser level never splits what a stricter one joins, because each word only forgets. Whatever
needs a decision (which parts are salts, which hydrogens are mobile) is decided on what all the
other words leave standing, so the words give the same result in any order.
"""
