"""What the mechanism can refuse. Each message is one sentence that names the cause."""


class BookError(ValueError):
    """A bid book, or a part of one, is malformed."""


class InvalidAllocation(ValueError):
    """A set of winners breaks a rule of the auction."""


class SolverError(RuntimeError):
    """The solver that was asked for is unknown, unlicensed or failed."""
