"""The `compiled` back end: the same programs, turned into machine code by Numba.

`backend`, `layout`, `cache` and `sources` run cached code and do not import Numba. `compiler`,
`handles`, `views`, `runtime` and `pool` do, and are loaded only when something must be compiled.
"""
