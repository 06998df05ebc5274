from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import redis
from django.core.cache.backends.redis import RedisCache, RedisCacheClient

from auction.config.waits import asking_broker


class Client(redis.Redis):
    @contextmanager
    def asking(self) -> Iterator[None]:
        with asking_broker():
            try:
                yield
            except redis.TimeoutError:  # after a failover the idle connections are silent too
                self.connection_pool.disconnect(inuse_connections=False)
                raise

    def execute_command(self, *args: Any, **options: Any) -> Any:
        with self.asking():
            return super().execute_command(*args, **options)


class LastingClient(RedisCacheClient):
    """Django's builds a new Redis object for every command, which costs more than the command."""

    @cached_property
    def _redis(self) -> Any:
        return Client(connection_pool=super().get_client(write=True).connection_pool)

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
        client: Any = self._cache.get_client(write=True)
        together = client.pipeline()
        together.incrby(key, amount)
        together.expire(key, seconds)
        with client.asking():
            return together.execute()[0]

    def append(self, key: str, text: str, kept: int, seconds: int) -> None:
        """To a stream of about `kept` entries, which goes once nothing has been added for this long."""
        key = self.make_and_validate_key(key)
        client: Any = self._cache.get_client(write=True)
        together = client.pipeline(transaction=False)
        together.xadd(key, {"text": text}, maxlen=kept)
        together.expire(key, seconds)
        with client.asking():
            together.execute()

    @cached_property
    def _cache(self) -> RedisCacheClient:
        servers = tuple(self._servers)
        if servers not in _clients:
            _clients[servers] = LastingClient(self._servers, **self._options)
        return _clients[servers]
