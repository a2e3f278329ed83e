"""The `compiled` back end: the same programs, turned into machine code by Numba.

`backend`, `layout`, `cache` and `sources` run cached code and do not import Numba. The other
modules do, and are loaded only to compile something.
"""
