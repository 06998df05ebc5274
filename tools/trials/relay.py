"""A proxy on loopback that can go silent, as a server does in a failover."""

import socket
import threading
from contextlib import AbstractContextManager, suppress
from urllib.parse import urlsplit

from auction.config.launcher import LOOPBACK


class Relay(AbstractContextManager["Relay"]):
    """A connection that has met a silence stays silent for good: it passes nothing on, not even its closing."""

    def __init__(self, url: str) -> None:
        server = urlsplit(url)
        self._server = (server.hostname, server.port)
        self._listener = socket.create_server((LOOPBACK, 0))
        self.port = self._listener.getsockname()[1]
        account, at, _address = server.netloc.rpartition("@")
        self.url = server._replace(netloc=f"{account}{at}{LOOPBACK}:{self.port}").geturl()
        self._silent = threading.Event()
        self._held: list[socket.socket] = []
        threading.Thread(target=self._accept, daemon=True).start()

    def go_silent(self) -> None:
        self._silent.set()

    def answer_new_connections(self) -> None:
        self._silent = threading.Event()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                client, _address = self._listener.accept()
                self._held.append(client)
                try:
                    if not (silent := self._silent).is_set():
                        self._held.append(server := socket.create_connection(self._server))
                        for ends in ((client, server), (server, client)):
                            threading.Thread(target=_pass_on, args=(*ends, silent), daemon=True).start()
                except ConnectionError:
                    client.close()

    def __exit__(self, *exception: object) -> None:
        for end in (self._listener, *self._held):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()


def _pass_on(source: socket.socket, target: socket.socket, silent: threading.Event) -> None:
    with suppress(OSError):
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while (data := source.recv(65536)) and not silent.is_set():
            target.sendall(data)
    if not silent.is_set():
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)
        source.close()
