"""The broker's password goes only to a server whose certificate is trusted, and is for that host."""

import socketserver
import ssl
import subprocess
import threading
from contextlib import suppress

import kombu
import pytest
import redis

from tests.production.test_settings import settings_from


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    file = tmp_path_factory.mktemp("tls") / "broker.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker"
    names = ("-addext", "subjectAltName=IP:127.0.0.1")
    subprocess.run([*command.split(), *names, "-keyout", file, "-out", file], check=True, capture_output=True)
    return file


@pytest.fixture
def stand_in(certificate):
    """Keeps the first thing that each client says, and hangs up."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)

    def listen(client, *_):
        with suppress(OSError), context.wrap_socket(client, server_side=True) as secured:
            server.heard += secured.recv(1000)

    with socketserver.TCPServer(("127.0.0.1", 0), listen) as server:
        server.heard = b""
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def as_celery(found):
    kombu.Connection(found["CELERY_BROKER_URL"]).channel()


def as_the_cache(found):
    redis.Redis.from_url(found["CACHES"]["default"]["LOCATION"]).ping()


@pytest.mark.parametrize("connect", [as_celery, as_the_cache])
@pytest.mark.parametrize(
    ("host", "query", "told"),
    [
        ("127.0.0.1", "", False),
        ("127.0.0.1", "?ssl_ca_certs={}", True),
        ("localhost", "?ssl_ca_certs={}", False),
        ("127.0.0.1", "?ssl_cert_reqs=none", True),
    ],
)
def test_who_is_told_the_password(stand_in, certificate, connect, host, query, told):
    url = f"rediss://:hunter2@{host}:{stand_in.server_address[1]}/0{query.format(certificate)}"
    with pytest.raises(redis.ConnectionError):
        connect(settings_from(AUCTION_BROKER_URL=url))
    assert (b"hunter2" in stand_in.heard) == told
