"""What every flow does first."""

import os
from pathlib import Path
from typing import TypeVar

from prefect.runtime import deployment

from flows.requests import Request
from qel.errors import InputError
from tasks.workspace import Workspace

R = TypeVar("R", bound=Request)


def begin(request: R) -> tuple[R, Workspace]:
    """A deployment has no current folder to speak of, so its relative paths start from the workspace."""
    if deployment.id and not Path(os.environ.get("QEL_WORKSPACE", "")).expanduser().is_absolute():
        raise InputError("A worker runs each flow in a folder that it then deletes. Give it an absolute QEL_WORKSPACE.")
    workspace = Workspace.current()
    workspace.prepare()
    return request.relative_to(workspace.root) if deployment.id else request, workspace
