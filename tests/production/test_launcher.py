"""`demo`, as a newcomer starts and stops it."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest
from django.utils import translation

from auction.config.launcher import free_port
from tests.cast import eventually
from tests.production.commands import MANAGE, ROOT, direct_session, environment, manage, refusal

pytestmark = pytest.mark.stack

CLOSE = """
from django.utils import timezone
from auction.market.models import Auction
Auction.objects.update(closes_at=timezone.now())
"""


def processes():
    """Each living process's parent."""
    table = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True).splitlines()
    return {int(pid): int(parent) for pid, parent, state in map(str.split, table) if "Z" not in state}


def descendants(ancestor):
    parents, found = processes(), {ancestor}
    while more := {pid for pid, parent in parents.items() if parent in found} - found:
        found |= more
    return found - {ancestor}


class Demo:
    def __init__(self, process, url, console):
        self.process, self.url, self.console = process, url, console

    def said(self):
        return self.console.read_text()

    def home(self, name="operator-c"):
        """The desk of the newest auction, by the printed password."""
        session = direct_session()
        session.get(f"{self.url}/sign-in/")
        password = re.search(rf"^  {name} +(\S+)", self.said(), re.MULTILINE)[1]
        form = {"username": name, "password": password, "csrfmiddlewaretoken": session.cookies["csrftoken"]}
        assert session.post(f"{self.url}/sign-in/", form).url.endswith("/day/")
        return session.get(
            self.url + re.search(r"/auctions/\d+/", session.get(f"{self.url}/auctions/").text)[0]
        )


@contextmanager
def running_demo(folder, command=MANAGE, flags=(), **variables):
    port, console = free_port(), folder / "console"
    with console.open("w") as output:
        process = subprocess.Popen(
            [*command, "demo", "--port", str(port), "--no-missions", "--no-simulation", *flags],
            env=environment(AUCTION_DATA_DIR=folder / "data", **variables),
            cwd=folder,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    demo = Demo(process, f"http://127.0.0.1:{port}", console)
    try:
        eventually(lambda: "Ctrl-C" in demo.said() or process.poll() is not None, 240)
        assert process.poll() is None, demo.said()
        yield demo
    finally:
        with suppress(ProcessLookupError):
            process.terminate()
        process.wait(60)


def test_the_demo_stops_cleanly_however_it_ends_and_carries_on_when_started_again(tmp_path):
    data = {"AUCTION_DATA_DIR": tmp_path / "data"}
    with running_demo(tmp_path) as demo:
        assert "/auctions/1/" in demo.home().url
        assert "already running" in refusal(manage("demo", "--port", free_port(), **data))
        children, passwords = descendants(demo.process.pid), (tmp_path / "data/sign-ins.json").read_text()
        os.killpg(demo.process.pid, signal.SIGINT)  # as a terminal does
        assert demo.process.wait(60) == 0
        assert len(children) >= 7
        eventually(lambda: not children & processes().keys(), 5)
        before, _welcome, after = re.split(r"(The auction is at .*Ctrl-C.*?\n)", demo.said(), flags=re.DOTALL)
        assert (len(before.strip().splitlines()), after) == (2, ""), demo.said()

    assert manage("shell", "--no-imports", "-c", CLOSE, **data).returncode == 0
    with running_demo(tmp_path) as demo:
        assert all(password in demo.said() for password in json.loads(passwords).values())
        assert "/auctions/2/" in demo.home().url
        children = descendants(demo.process.pid)
        demo.process.kill()
        eventually(lambda: not children & processes().keys(), 15)


def test_a_taken_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        sentence = refusal(manage("demo", "--port", port, AUCTION_DATA_DIR=tmp_path))
    assert f"Port {port} cannot be used" in sentence
    assert "make run PORT=" in sentence


def test_the_installed_command_runs_the_demo_outside_the_checkout(tmp_path):
    target = tmp_path / "installed"
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", target, ROOT], check=True, capture_output=True)
    with running_demo(tmp_path, [target / "bin/airspace-auction"], PYTHONPATH=target) as demo:
        session = direct_session()
        files = re.findall(r'(?:src|href)="(/static/[^"]+|/map\.js)"', demo.home().text)
        assert "/map.js" in files
        assert {session.get(demo.url + file).status_code for file in files} == {200}
        japanese = session.get(f"{demo.url}/sign-in/", headers={"Accept-Language": "ja"}).text
        with translation.override("ja"):
            assert f"<title>{translation.gettext('Sign in')} ·" in japanese
    for catalogue in ("django", "djangojs"):
        file = f"auction/locale/ja/LC_MESSAGES/{catalogue}.mo"
        assert (target / file).read_bytes() == (ROOT / file).read_bytes()


def test_make_names_a_python_that_is_too_old(tmp_path):
    old = tmp_path / "python"
    old.write_text('#!/bin/sh\n[ "$1" = -V ] && echo Python 3.9.2\n')
    old.chmod(0o755)
    (tmp_path / "requirements.txt").touch()
    ended = subprocess.run(
        ["make", "-f", ROOT / "Makefile", "run", f"PYTHON={old}"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert ended.returncode != 0
    assert f"Python 3.11 or newer is needed, and {old} is Python 3.9.2." in ended.stderr
    assert not (tmp_path / ".venv").exists()
