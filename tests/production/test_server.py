import http.client
import json
from urllib.parse import urlsplit

import pytest

from tests.production.commands import direct_session


@pytest.fixture
def upload(live):
    connection = http.client.HTTPConnection(urlsplit(live.url).netloc, timeout=30)
    connection.putrequest("POST", "/sign-in/")
    yield connection
    connection.close()


def assert_too_large(connection):
    answer = connection.getresponse()
    assert (answer.status, json.load(answer)["error"]["code"]) == (413, "too_large")


def test_a_declared_length_past_the_limit_is_refused_before_the_body_is_sent(upload):
    upload.putheader("Content-Length", 10**12)
    upload.endheaders()
    assert_too_large(upload)


def test_a_body_of_no_declared_length_is_refused_before_it_ends(upload):
    upload.putheader("Transfer-Encoding", "chunked")
    upload.endheaders()
    for _ in range(26):
        upload.send(b"%x\r\n%s\r\n" % (10**6, bytes(10**6)))
    assert_too_large(upload)


def test_a_client_that_sends_it_all_still_reads_the_refusal(live):
    answer = direct_session().post(f"{live.url}/sign-in/", files={"file": bytes(26_000_000)})
    assert "25 MB" in answer.json()["error"]["message"]
