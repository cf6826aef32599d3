"""The files behind Prefect's cache. An entry is Prefect's record of a task run and the bundle that the run made."""

import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from qel.bundle import Bundle, DamagedFileError
from qel.errors import QelError
from qel.job import STAGES
from tasks.workspace import Workspace


@dataclass(frozen=True)
class Cache:
    folder: Path

    @classmethod
    def of(cls, workspace: Workspace) -> "Cache":
        return cls(workspace.state / "cache")

    @property
    def records(self) -> Path:
        return self.folder / "records"

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.npz"

    def save(self, key: str, bundle: Bundle) -> None:
        Bundle(bundle.arrays, bundle.meta | {"key": key}).save(self.path(key))

    def load(self, key: str) -> Bundle:
        bundle = Bundle.load(self.path(key))
        if bundle.meta.pop("key", None) != key:
            raise DamagedFileError(f"{self.path(key)} holds another entry. Run the command again.")
        return bundle

    def forget_if_damaged(self, key: str) -> None:
        """Prefect writes its record in place and looks at nothing else, so check both halves before it does."""
        if not (self.records / key).exists():
            return
        if self._record_is_sound(key):
            with suppress(QelError):
                self.load(key)
                with suppress(OSError):
                    os.utime(self.path(key))  # Pruning goes by last use.
                return
        (self.records / key).unlink(missing_ok=True)

    def sizes(self) -> dict[str, dict[str, int]]:
        sizes = {stage: [path.stat().st_size for path in self.folder.glob(f"{stage}-*.npz")] for stage in STAGES}
        return {stage: {"entries": len(each), "bytes": sum(each)} for stage, each in sizes.items()}

    def prune(self, days: float | None, megabytes: float | None) -> int:
        """Remove entries unused for `days`, and the longest unused beyond `megabytes`; return how many."""
        entries = sorted(((path.stat(), path) for path in self.folder.glob("*.npz")), key=lambda e: -e[0].st_mtime)
        total = removed = 0
        for status, path in entries:
            age = (time.time() - status.st_mtime) / 86400
            if path.name.startswith("."):  # Being written, or left by a killed process.
                if age > 1 / 24:
                    path.unlink(missing_ok=True)
                continue
            total += status.st_size
            if (days is not None and age > days) or (megabytes is not None and total > megabytes * 1e6):
                (self.records / path.stem).unlink(missing_ok=True)
                path.unlink(missing_ok=True)
                removed += 1
        return removed

    def _record_is_sound(self, key: str) -> bool:
        from prefect.results import ResultRecord

        try:
            raw = (self.records / key).read_bytes()
            # Checked first, so that an altered record can never ask to be unpickled.
            return (
                json.loads(raw)["metadata"]["serializer"]["type"] == "json"
                and ResultRecord.deserialize(raw).result == key
            )
        except Exception:  # Damage can raise anything, and every kind means the same: compute it again.
            return False
