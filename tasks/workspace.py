"""Where state lives: under `QEL_WORKSPACE`, or the current folder."""

import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from qel.errors import InputError


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def current(cls) -> "Workspace":
        return cls(Path(os.environ.get("QEL_WORKSPACE") or ".").expanduser().resolve())

    @property
    def state(self) -> Path:
        return self.root / ".qel"

    @property
    def mlruns(self) -> Path:
        return self.root / "mlruns"

    def results(self, name: str, key: str) -> Path:
        """A run's own folder."""
        slug = re.sub(r"[^\w.]+", "-", name).strip("-.")[:60]
        return self.root / "results" / f"{slug}-{key[:8]}"

    def lock(self, name: str) -> BaseFileLock:
        """A lock between processes, which the system releases if its holder is killed."""
        return FileLock(self.state / "locks" / f"{name}.lock", thread_local=False)

    def is_locked(self, name: str) -> bool:
        if not (self.state / "locks" / f"{name}.lock").exists():
            return False
        try:
            with self.lock(name).acquire(timeout=0):
                return False
        except Timeout:
            return True

    def prepare(self) -> None:
        """Make the folders and try a write in each, so that a full or read-only disk shows before any work."""
        for folder in (self.state / "locks", self.root / "results"):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
                    probe.write(bytes(4096))
            except OSError as error:
                raise InputError(
                    f"Cannot write to {folder}: {error.strerror}. "
                    "Free some space, or set QEL_WORKSPACE to another folder."
                ) from None
