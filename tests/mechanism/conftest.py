import pytest

from auction.mechanism import Memory, SolverError, winners

from .books import Book, bid


@pytest.fixture(params=["highs", "gurobi"], scope="session")
def solver(request):
    if request.param == "gurobi":
        try:
            winners(Book((bid("a", "A", 1, [1]),)), memory=Memory("gurobi"))
        except SolverError as error:
            pytest.skip(str(error))
    return request.param
