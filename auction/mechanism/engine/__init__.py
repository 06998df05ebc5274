"""Solving the program that `auction.mechanism` states. `packing` holds it as a sparse matrix.

The exact search (`exact`) tightens an LP `relaxation` by `pricing` and `cuts` until a dual `certificate` meets the
incumbent. Failing that, `presolve` fixes most columns and a MIP solver takes the `core` that is left.

Where that cannot end in time, the `anytime` engine takes over: local search, and a Lagrangian bound. `crossover`
recombines two allocations, for both engines.

`memory` chooses between them, and keeps what has been learnt from one revision of a book to the next.
"""
