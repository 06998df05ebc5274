from functools import cached_property
from typing import Any

from django.core.cache.backends.redis import RedisCache, RedisCacheClient


class LastingClient(RedisCacheClient):
    """Django's builds a new Redis object for every command, which costs more than the command."""

    @cached_property
    def _redis(self) -> Any:
        return super().get_client(write=True)

    def get_client(self, key: Any = None, *, write: bool = False) -> Any:
        return self._redis


_clients: dict[tuple[str, ...], LastingClient] = {}


class SharedPoolRedisCache(RedisCache):
    """Under ASGI Django makes a cache object, and so a new connection, for each request. This shares them."""

    _servers: list[str]
    _options: dict[str, Any]

    def tally(self, key: str, amount: int, seconds: int) -> int:
        """`add` and `incr` in one exchange with the broker, where they would take three."""
        key = self.make_and_validate_key(key)
        together = self._cache.get_client(write=True).pipeline()
        together.incrby(key, amount)
        together.expire(key, seconds)
        return together.execute()[0]

    @cached_property
    def _cache(self) -> RedisCacheClient:
        servers = tuple(self._servers)
        if servers not in _clients:
            _clients[servers] = LastingClient(self._servers, **self._options)
        return _clients[servers]
