"""Check a request, then run its flow and print the result."""

import argparse
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from flows.cli.flags import Parser, add_fields, request_from
from flows.requests import ReproduceRequest, Request, RunRequest, StudyRequest
from flows.services.prefect_server import prefect_api
from flows.services.reachable import require_servers
from flows.table_requests import BacktestRequest, SuggestRequest
from tasks.workspace import Workspace

SLOW_IMPORTS = ("qel.circuits.ansatz", "qel.circuits.native.engine", "matplotlib.backends.backend_agg")


def _open_store(workspace: Workspace) -> None:
    from tasks.tracking.store import Store

    Store(workspace)


@dataclass(frozen=True)
class FlowCommand:
    """The flow is `flows.<module>.<name>_flow`, and its printer `flows.cli.summaries.print_<name>`."""

    name: str
    module: str
    request: type[Request]
    positional: str

    def flow(self) -> Any:
        return getattr(import_module(f"flows.{self.module}"), f"{self.name}_flow")

    def add_flags(self, parser: Parser) -> Callable[[argparse.Namespace], None]:
        add_fields(parser, self.request, self.positional)
        parser.add_argument("--json", action="store_true", help="Print the result as one JSON object.")
        return lambda arguments: self.launch(request_from(arguments, self.request), arguments.json)

    def launch(self, request: Request, as_json: bool) -> None:
        # Only results go to standard output, whatever a library or a user's problem prints.
        with redirect_stdout(sys.stderr):
            request.check()
            require_servers()
            workspace = Workspace.current()
            workspace.prepare()
            with prefect_api(workspace) as wait_for_server:
                flow = self.flow()
                request.check_resources()
                imports = [partial(import_module, name) for name in SLOW_IMPORTS]
                wait_for_server(partial(_open_store, workspace), *imports)
                result = flow(request)

        from flows.cli import summaries
        from qel.report.files import json_text

        if as_json:
            sys.stdout.write(json_text(result))
        else:
            getattr(summaries, f"print_{self.name}")(result)
            summaries.print_locations(result)


FLOW_COMMANDS = {
    command.name: command
    for command in (
        FlowCommand("run", "study", RunRequest, "problem"),
        FlowCommand("study", "study", StudyRequest, "problem"),
        FlowCommand("reproduce", "reproduce", ReproduceRequest, "figures"),
        FlowCommand("suggest", "suggest", SuggestRequest, "table"),
        FlowCommand("backtest", "backtest", BacktestRequest, "table"),
    )
}
