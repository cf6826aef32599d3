"""Run a command, and end it and its children once standard input closes.

That happens when the process that started the guard asks for it or dies, even by SIGKILL, so no server is orphaned.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress

import psutil

GRACE_SECONDS = 45  # Prefect gives a running flow 30 to stop, and only then pauses its schedules.


def main(command: list[str]) -> int:
    child = psutil.Popen(command, stdin=subprocess.DEVNULL)
    closed = threading.Event()

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        closed.set()

    threading.Thread(target=watch, daemon=True).start()
    family = {child}
    while True:
        stopping = closed.wait(0.5)
        if (code := child.poll()) is None:
            with suppress(psutil.Error):
                family = {each for each in family if each.is_running()} | set(child.children(recursive=True))
        if stopping or code is not None:
            break
    for end in ("terminate", "kill"):
        for process in family:
            with suppress(psutil.Error):
                getattr(process, end)()
        family = set(psutil.wait_procs(list(family), timeout=GRACE_SECONDS)[1])
    return int(code or 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
