from ipaddress import ip_network

import pytest

from auction.config.proxies import as_the_client_sent_it


def seen(peer, forwarded_for):
    headers = [(b"x-forwarded-for", forwarded_for.encode()), (b"x-forwarded-proto", b"https")]
    scope = {"type": "http", "scheme": "http", "client": [peer, 1], "headers": headers, "root_path": "/x"}
    return as_the_client_sent_it(scope)


@pytest.mark.parametrize(
    ("peer", "forwarded_for", "client", "scheme"),
    [
        ("10.0.0.1", "192.0.2.7", "192.0.2.7", "https"),
        ("10.0.0.1", "192.0.2.7, 10.0.0.2", "192.0.2.7", "https"),
        ("10.0.0.1", "198.51.100.1, 192.0.2.7", "192.0.2.7", "https"),
        ("10.0.0.1", "2001:db8::1", "2001:db8::1", "https"),
        ("10.0.0.1", "192.0.2.7, unknown", "10.0.0.1", "https"),
        ("::ffff:10.0.0.1", "192.0.2.7, ::ffff:10.0.0.2", "192.0.2.7", "https"),
        ("192.0.2.7", "198.51.100.1", "192.0.2.7", "http"),
    ],
)
def test_only_a_trusted_proxy_is_believed(settings, peer, forwarded_for, client, scheme):
    settings.TRUSTED_PROXIES = [ip_network("10.0.0.0/8")]
    scope = seen(peer, forwarded_for)
    assert (scope["client"][0], scope["scheme"]) == (client, scheme)


def test_no_client_chooses_the_prefix_of_links():
    assert seen("192.0.2.7", "")["root_path"] == ""
