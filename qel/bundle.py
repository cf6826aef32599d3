"""What passes between stages and what is kept on disk: plain arrays and JSON, with a format version."""

import hashlib
import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from qel.errors import InputError, QelError

FORMAT = 1
_HEADER = "header.json"


class DamagedFileError(QelError):
    """A stored file is missing, cut short or altered."""


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary name to write to; it replaces `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid4().hex}.partial{path.suffix}")
    try:
        yield partial
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def fingerprint(*arrays: np.ndarray) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(f"{array.shape}".encode() + np.asarray(array, dtype=float).tobytes())
    return digest.hexdigest()


def require_format(found: object, newest: int, what: object) -> None:
    if not isinstance(found, int) or not 1 <= found <= newest:
        raise InputError(
            f"{what} has format {found!r}, and this release reads up to format {newest}. "
            "Upgrade quantum-extremal-learning."
        )


@dataclass(frozen=True)
class Bundle:
    """Named arrays and a JSON description. On disk it is an `.npz` file, whose members carry checksums."""

    arrays: dict[str, np.ndarray]
    meta: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.arrays[name]

    def save(self, path: Path) -> None:
        header = json.dumps({"format": FORMAT, "arrays": list(self.arrays), "meta": self.meta})
        with atomic_path(path) as partial, zipfile.ZipFile(partial, "w") as archive:
            archive.writestr(_HEADER, header)
            for name, array in self.arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)

    @classmethod
    def load(cls, path: Path) -> "Bundle":
        try:
            with zipfile.ZipFile(path) as archive:
                if (damaged := archive.testzip()) is not None:
                    raise zipfile.BadZipFile(f"{damaged} fails its checksum")
                header = json.loads(archive.read(_HEADER))
                require_format(header["format"], FORMAT, path)
                arrays = {}
                for name in header["arrays"]:
                    with archive.open(f"{name}.npy") as member:
                        arrays[name] = np.lib.format.read_array(member, allow_pickle=False)
        except InputError:
            raise
        except (OSError, zipfile.BadZipFile, KeyError, ValueError, EOFError, RuntimeError) as error:
            raise DamagedFileError(f"{path} cannot be read ({error}). Run the command that made it again.") from error
        return cls(arrays, header["meta"])
