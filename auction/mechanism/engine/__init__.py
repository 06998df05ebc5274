"""Solving the program that `auction.mechanism` states. `packing` holds it as a sparse matrix.

The exact search (`exact`) tightens an LP `relaxation` by `pricing` and `cuts` until a dual `certificate` meets the
incumbent. Failing that, `presolve` fixes most columns and a MIP solver takes the `core` that is left.

`memory` keeps what has been learnt from one revision of a book to the next.
"""
