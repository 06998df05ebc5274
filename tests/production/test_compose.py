"""The compose file's own commands and variables, as plain processes behind a pretended TLS proxy."""

import json
import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import pytest
import requests
import yaml
from redis import Redis
from websockets.sync.client import connect

from auction.config import launcher
from tests.cast import PASSWORD, Cast, eventually
from tests.postgres import drop_other_connections
from tests.production.commands import PRODUCTION, ROOT, direct_session, environment, manage, refusal
from tests.production.test_metrics import BEARER, TOKEN, figures

SERVICES = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"]
COMMANDS = {name: service["command"] for name, service in SERVICES.items() if "build" in service}
HEARTBEAT = "/tmp/heartbeat"
SITE = PRODUCTION["AUCTION_SITE_URL"]
HOST = urlsplit(SITE).hostname
PROXIED = {"Host": HOST, "Origin": SITE, "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}


def test_every_queue_has_a_worker(settings):
    served = {word for command in COMMANDS.values() if command[0] == "worker" for word in command}
    assert served >= set(settings.QUEUES)


def test_the_compose_file_and_its_example_give_every_required_variable():
    example = re.findall(r"^(\w+)=", (ROOT / "docker/env.example").read_text(), re.MULTILINE)
    assert {*example, *SERVICES["web-1"]["environment"]} >= set(PRODUCTION)
    assert set(example) >= set(re.findall(r"\$\{(\w+):\?", json.dumps(SERVICES)))


def test_every_lasting_service_has_a_health_check():
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == ["migrate"]
    for name, command in COMMANDS.items():
        assert (HEARTBEAT in command) == (HEARTBEAT in json.dumps(SERVICES[name].get("healthcheck")))


def is_healthy(name, file):
    _shell, check = SERVICES[name]["healthcheck"]["test"]
    return not subprocess.run(check.replace(HEARTBEAT, str(file)), shell=True, capture_output=True).returncode


@pytest.mark.stack
@pytest.mark.parametrize("name", ["prices", "sweep"])
def test_a_health_check_passes_only_while_its_process_works(name, tmp_path):
    """A worker is first without its broker, and the sweep without its tables."""
    file, log, port = tmp_path / "heartbeat", tmp_path / "log", launcher.free_port()
    variables = {"AUCTION_DATA_DIR": tmp_path, "AUCTION_BROKER_URL": f"redis://:test@127.0.0.1:{port}/0"}
    program = launcher.Program(name, launcher.manage(*COMMANDS[name][:-1], str(file)))
    with log.open("ab") as output, launcher.Supervisor({}, output) as supervisor:
        supervisor.environment = environment(**variables, PYTHONPATH=ROOT)
        supervisor.start(program)
        eventually(lambda: log.read_text().count("ERROR") > 1)
        assert not is_healthy(name, file)
        with launcher.private_broker(port, "test"):
            if name == "sweep":
                assert manage(*COMMANDS["migrate"], **variables).returncode == 0
            eventually(lambda: is_healthy(name, file))
            os.utime(file, (0, 0))
            eventually(lambda: is_healthy(name, file))
            supervisor.kill(program)
    os.utime(file, (0, file.stat().st_mtime - 120))
    assert not is_healthy(name, file)


def test_a_heartbeat_file_that_cannot_be_written_is_refused(tmp_path):
    ended = manage("sweep", "--heartbeat-file", tmp_path / "none" / "heartbeat", AUCTION_DATA_DIR=tmp_path)
    assert "--heartbeat-file" in refusal(ended)


@pytest.fixture
def redis_url():
    if url := os.environ.get("AUCTION_TEST_REDIS_URL"):
        with Redis.from_url(url) as client:
            client.flushdb()
            yield url
            client.flushdb()
    else:
        with launcher.private_broker() as url:
            yield url


@pytest.fixture
def ports(database_url, redis_url, tmp_path):
    """Starts everything, changing only addresses. Gives the web processes' ports."""
    here = {
        "AUCTION_DATABASE_URL": database_url,
        "AUCTION_BROKER_URL": redis_url,
        "AUCTION_TRUSTED_PROXIES": "127.0.0.1",
        "AUCTION_METRICS_TOKEN": TOKEN,
    }
    variables = PRODUCTION | SERVICES["web-1"]["environment"] | here
    assert manage(*COMMANDS["migrate"], **variables).returncode == 0
    ports = {name: launcher.free_port() for name in COMMANDS if name.startswith("web")}
    with (tmp_path / "log").open("ab") as log, launcher.Supervisor({}, log) as supervisor:
        supervisor.environment = environment(**variables, PYTHONPATH=ROOT)
        for name in COMMANDS.keys() - {"migrate"}:
            local = {"0.0.0.0": "127.0.0.1", "8000": str(ports.get(name)), HEARTBEAT: str(tmp_path / name)}
            supervisor.start(
                launcher.Program(name, launcher.manage(*(local.get(w, w) for w in COMMANDS[name])))
            )
        for port in ports.values():
            supervisor.wait_until_healthy(f"http://127.0.0.1:{port}")
        assert "Address already in use" in refusal(manage("serve", "--port", port, **variables))
        yield list(ports.values())


def sign_in(port, user):
    """The headers of a signed-in browser, as the proxy would pass them on."""
    address = f"http://127.0.0.1:{port}/sign-in/"
    page = direct_session().get(address, headers=PROXIED)
    form = {"username": user.username, "password": PASSWORD}
    headers = PROXIED | {"X-CSRFToken": page.cookies["__Host-csrftoken"]}
    headers["Cookie"] = f"__Host-csrftoken={headers['X-CSRFToken']}"
    answer = direct_session().post(address, form, headers=headers, allow_redirects=False)
    assert all(cookie.secure for cookie in answer.cookies)
    headers["Cookie"] += f"; __Host-sessionid={answer.cookies['__Host-sessionid']}"
    return headers


@pytest.mark.stack
def test_the_production_processes_run_an_auction_and_outlast_lost_connections(
    ports, empty_cache, settings, tmp_path
):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    first, second = (f"http://127.0.0.1:{port}" for port in ports)
    cast = Cast(url=first)
    mission = cast.bid(cast.operator, 98_765_401)
    cast.bid(cast.rival, 98_765_402)
    cast.until_cleared()

    plain = direct_session().get(f"{first}/sign-in/", headers={"Host": HOST}, allow_redirects=False)
    assert plain.headers["Location"] == f"{SITE}/sign-in/"
    assert direct_session().get(f"{first}/sign-in/", allow_redirects=False).status_code == 400
    check = [word.replace("8000", str(ports[0])) for word in SERVICES["web-1"]["healthcheck"]["test"][2:]]
    subprocess.run([sys.executable, *check], check=True, env={})
    headers = sign_in(ports[0], cast.operator)

    def feed_status(_):
        return direct_session().get(first + cast.path("feed"), headers=headers).status_code

    with ExitStack() as stack, ThreadPoolExecutor(30) as threads:
        sockets = [
            stack.enter_context(
                connect(
                    f"ws://{HOST}/ws{cast.path()}",
                    sock=socket.create_connection(("127.0.0.1", port)),
                    additional_headers={name: value for name, value in headers.items() if name != "Host"},
                )
            )
            for port in ports
        ]
        eventually(
            lambda: figures(direct_session().get(f"{first}/metrics", headers=BEARER).text)["sockets"] == 2
        )

        for number in range(60):  # a moving map abandons requests, which must give their connections back
            with suppress(requests.Timeout):
                direct_session().get(
                    first + cast.path("feed"), headers=headers, timeout=(5, 0.002 * (1 + number % 9))
                )
        assert set(threads.map(feed_status, range(60))) == {200}  # more at once than the pool holds
        assert drop_other_connections() > len(COMMANDS)
        assert set(threads.map(feed_status, range(60))) == {200}

        fields = {"missions": mission.pk, f"value_{mission.pk}": 98_765_403, "confirmed": 1}
        raised = direct_session().post(first + cast.path("desk/raise"), fields, headers=headers)
        assert raised.json() == {"raised": 1}
        assert "max-age" in raised.headers["Strict-Transport-Security"]
        eventually(lambda: "98765403" in sockets[1].recv(60))  # through the other web process

    cast.settle()
    assert cast.bill(cast.operator) == 98_765_402
    assert direct_session().get(f"{second}/healthz").ok
    for name in COMMANDS:
        assert HEARTBEAT not in COMMANDS[name] or is_healthy(name, tmp_path / name)

    log = (tmp_path / "log").read_text()
    lines = [json.loads(line) for line in log.splitlines()]
    assert any(line.get("client") == "192.0.2.7" and line.get("user") == cast.operator.pk for line in lines)
    for secret in ("9876540", PASSWORD, TOKEN, headers["X-CSRFToken"], "redis://", "postgresql://"):
        assert secret not in log
