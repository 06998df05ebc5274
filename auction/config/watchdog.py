"""A launcher that is killed outright cannot stop its children, so a shell stands by to do it."""

import subprocess
from collections.abc import Iterable
from contextlib import suppress

# The pipe closes however its writer ends. The last line read names whatever is still running.
SCRIPT = 'while read -r line; do last=$line; done; [ -z "$last" ] || kill -s KILL -- $last 2>/dev/null'


class Watchdog:
    def __init__(self) -> None:
        self._shell = subprocess.Popen(
            ["/bin/sh", "-c", SCRIPT], stdin=subprocess.PIPE, bufsize=0, start_new_session=True
        )

    def watch(self, ids: Iterable[int]) -> None:
        """These, in place of any before. A negative id is a process group."""
        assert self._shell.stdin is not None
        with suppress(BrokenPipeError):
            self._shell.stdin.write(f"{' '.join(map(str, ids))}\n".encode())

    def dismiss(self) -> None:
        self.watch([])
        self._shell.communicate()
