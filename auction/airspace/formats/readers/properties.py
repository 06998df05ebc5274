"""A feature's properties, found however their names are spelt, with a record of those that were used."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, TypeVar

from auction.airspace.formats import values
from auction.airspace.formats.spelling import key

T = TypeVar("T")


class Properties:
    """Empty ones count as absent."""

    def __init__(self, written: Mapping[str, Any], prefix: str = "") -> None:
        self._values = {name: value for name, value in written.items() if value not in (None, "", [], {})}
        self._names = {key(name): name for name in reversed(self._values)}
        self._prefix = prefix
        self._used: set[str] = set()
        self._inner: list[Properties] = []
        self._results: dict[tuple[object, ...], Any] = {}

    def peek(self, *names: str) -> Any:
        """The first that is there, without counting it as used."""
        return self._values.get(self._written(names))

    def take(self, *names: str) -> Any:
        self._used.add(name := self._written(names))
        return self._values.get(name)

    def among(self, meanings: Mapping[str, T]) -> list[tuple[str, T]]:
        """Those whose keys are listed, each with what its name means."""
        return [(name, meanings[known]) for known, name in self._names.items() if known in meanings]

    def once(self, read: Callable[..., T], *arguments: Hashable) -> T:
        """`read(self, *arguments)`, worked out once however many parts the feature has."""
        if (read, *arguments) not in self._results:
            self._results[read, *arguments] = read(self, *arguments)
        return self._results[read, *arguments]

    def inner(self, name: str, written: Mapping[str, Any]) -> "Properties":
        self._inner.append(Properties(written, f"{self._prefix}{name}."))
        return self._inner[-1]

    def unused(self) -> Iterator[str]:
        yield from (values.label(self._prefix + name) for name in self._values if name not in self._used)
        for inner in self._inner:
            yield from inner.unused()

    def name(self) -> str:
        name = self.take("name", "名称", "名前", "title", "zone_name", "区域名", "label", "identifier")
        if isinstance(name, list) and isinstance(name[0], dict):  # ED-318 has one for each language
            name = name[0].get("text")
        return values.label(name)

    def _written(self, names: tuple[str, ...]) -> str:
        for name in names:
            if found := name if name in self._values else self._names.get(key(name)):
                return found
        return ""
