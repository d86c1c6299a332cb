"""From a kernel's Python to machine code that runs without Numba.

Importing Numba takes longer than a whole search. So ``compiler`` is loaded only to make an object
file, which has its own ``entry`` point for Python. That file is kept in the ``cache``, and later
runs need only ``linking``.
"""
