"""A server in a guarded process of its own."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Self

from qel.errors import InputError, QelError
from tasks.addresses import HOST, tracking_uri
from tasks.workspace import Workspace

START_SECONDS = 180


def free_port(wanted: int = 0, flag: str = "") -> int:
    """`wanted` if nothing listens there, or with 0 any free port."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, wanted))
        except (OSError, OverflowError):
            raise InputError(
                f"Port {wanted} is busy or not allowed. Stop what uses it, or choose another with {flag}."
            ) from None
        return int(probe.getsockname()[1])


def answers(url: str) -> bool:
    try:
        # A proxy set for the outside world knows nothing of this machine's loopback.
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=3):
            return True
    except OSError:
        return False


class Service:
    """Starts `python -m <arguments>` at once. Its output goes to `.qel/logs/<name>.log`."""

    def __init__(
        self, name: str, arguments: Sequence[str], workspace: Workspace, environment: Mapping[str, str]
    ) -> None:
        self.name, self.log = name, workspace.state / "logs" / f"{name}.log"
        self.log.parent.mkdir(parents=True, exist_ok=True)
        # PYTHONSAFEPATH and a folder of our own keep a user's `tasks.py` or `flows.py` from shadowing ours.
        variables = {**os.environ, "PYTHONSAFEPATH": "1", "QEL_WORKSPACE": str(workspace.root), **environment}
        variables |= {"MLFLOW_TRACKING_URI": tracking_uri()} if tracking_uri() else {}
        guard = [sys.executable, str(Path(__file__).with_name("guard.py"))]
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [*guard, sys.executable, "-m", *arguments],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=self.log.parent,
                env=variables,
                start_new_session=True,
            )

    def check(self) -> None:
        if self.process.poll() is not None:
            last = self.log.read_text(errors="replace").strip().splitlines()[-1:]
            raise QelError(f"The {self.name} process stopped ({' '.join(last)[:300]}). See {self.log}.")

    def _wait(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not ready():
            self.check()
            if time.monotonic() > deadline:
                raise QelError(f"The {self.name} process did not start in {START_SECONDS} s. See {self.log}.")
            time.sleep(0.1)

    def wait_until_up(self, url: str) -> None:
        self._wait(lambda: answers(url))

    def wait_for_line(self, text: str) -> None:
        self._wait(lambda: text in self.log.read_text(errors="replace"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        assert self.process.stdin is not None
        self.process.stdin.close()
        self.process.wait()
