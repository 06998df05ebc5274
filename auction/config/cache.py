from functools import cached_property
from typing import Any

from django.core.cache.backends.redis import RedisCache, RedisCacheClient

_clients: dict[tuple[str, ...], RedisCacheClient] = {}


class SharedPoolRedisCache(RedisCache):
    """Under ASGI Django makes a cache object, and so a new connection, for each request. This shares them."""

    _servers: list[str]
    _options: dict[str, Any]

    @cached_property
    def _cache(self) -> RedisCacheClient:
        servers = tuple(self._servers)
        if servers not in _clients:
            _clients[servers] = RedisCacheClient(self._servers, **self._options)
        return _clients[servers]
