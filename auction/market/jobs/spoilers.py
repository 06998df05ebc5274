from collections.abc import Callable

CHORES: list[Callable[[], None]] = []
