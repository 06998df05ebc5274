"""A throwaway service: its own folder, database, broker and processes."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import django
from redis import Redis

from auction.config import launcher
from auction.config.launcher import LOOPBACK, Program

BROKER_PASSWORD = "trial"


class Postgres:
    """A cluster of its own, so that a drill can crash it."""

    def __init__(self, folder: Path) -> None:
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if found is None:
            raise SystemExit(
                "PostgreSQL's server programs were not found; install them, or use --database sqlite."
            )
        self.programs, self.folder, self.port = Path(found).resolve().parent, folder, launcher.free_port()
        self.user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self.user:
            shutil.chown(folder, self.user)
        self._run("initdb", "-D", "data", "-U", "trial", "--auth=trust", "--encoding=UTF8", "--no-sync")
        self.url = f"postgresql://trial@{LOOPBACK}:{self.port}/postgres"

    def start(self) -> None:
        options = f"-p {self.port} -h {LOOPBACK} -k {self.folder}"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start")

    def crash(self) -> None:
        """No checkpoint: the next start has to replay its log."""
        self._run("pg_ctl", "-D", "data", "-m", "immediate", "stop")

    def _run(self, program: str, *arguments: str) -> None:
        command = [str(self.programs / program), *arguments]
        subprocess.run(command, cwd=self.folder, user=self.user, check=True, stdout=subprocess.DEVNULL)


class Stack:
    """Entering it also sets Django up in this process, on the same database and broker."""

    def __init__(self, cleanup: ExitStack, database: str, web_processes: int) -> None:
        self.folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="auction-trial-")))
        self.postgres = None
        for name in [
            name for name in os.environ if name.startswith("AUCTION_") and name != "AUCTION_CHROMIUM"
        ]:
            del os.environ[name]  # a trial must never reach a real service
        if database == "postgresql":
            self.postgres = Postgres(Path(cleanup.enter_context(tempfile.TemporaryDirectory())))
            self.postgres.start()
            cleanup.callback(self.postgres.crash)
            os.environ["AUCTION_DATABASE_URL"] = self.postgres.url
        self._broker_port, self._broker = launcher.free_port(), cleanup.enter_context(ExitStack())
        broker_url = self.start_broker()
        self.redis = Redis.from_url(broker_url)
        os.environ.update(
            AUCTION_BROKER_URL=broker_url,
            AUCTION_DATA_DIR=str(self.folder),
            AUCTION_SOLVER="highs",
            AUCTION_RATE_LIMIT="1000000",  # every simulated browser shares one address and three users
            DJANGO_SETTINGS_MODULE="auction.config.settings",
            DJANGO_ALLOW_ASYNC_UNSAFE="1",
            OPENBLAS_NUM_THREADS="1",
        )
        django.setup()
        from auction.config.storage import prepare_storage

        prepare_storage()
        self.ports = [launcher.free_port() for _ in range(web_processes)]
        self.webs = [launcher.web(port) for port in self.ports]
        self.others = {program.name: program for program in launcher.service_programs(0)[1:]}
        self.log = self.folder / "service.log"
        self.supervisor = cleanup.enter_context(
            launcher.Supervisor({}, cleanup.enter_context(self.log.open("ab")))
        )

    def start_broker(self) -> str:
        return self._broker.enter_context(launcher.private_broker(self._broker_port, BROKER_PASSWORD))

    def stop_broker(self) -> None:
        self._broker.close()

    def start(self, *more: Program) -> None:
        self.supervisor.start(*self.webs, *self.others.values(), *more)
        self.wait_until_healthy()

    def wait_until_healthy(self) -> None:
        for port in self.ports:
            self.supervisor.wait_until_healthy(f"http://{LOOPBACK}:{port}")

    def usage(self) -> dict[str, tuple[float, float]]:
        """For each program, the CPU seconds and the resident megabytes of its largest process. Linux only."""
        names = {process.pid: program.name for program, process in self.supervisor.running.items()}
        usage = dict.fromkeys(names.values(), (0.0, 0.0))
        for stat in Path("/proc").glob("[0-9]*/stat"):
            try:
                fields = stat.read_text().rpartition(")")[2].split()
            except OSError:
                continue
            if name := names.get(int(fields[2])):
                seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
                megabytes = int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6
                usage[name] = (usage[name][0] + seconds, max(usage[name][1], megabytes))
        return usage


@contextmanager
def throwaway_stack(database: str, web_processes: int) -> Iterator[Stack]:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it clears up then too
    with ExitStack() as cleanup:
        yield Stack(cleanup, database, web_processes)
