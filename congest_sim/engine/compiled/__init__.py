"""The `compiled` back end: the same programs, turned into machine code by Numba.

`backend`, `layout`, `cache` and `sources` run cached code and do not import Numba. `compiler`,
`handles`, `views`, `rounds`, `runtime` and `pool` do, and are loaded only to compile something.
"""
