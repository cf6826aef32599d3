"""Commands on what a workspace has stored: `qel rerun` and `qel cache`."""

import argparse
import json
from collections.abc import Callable

from flows.cli.flags import Parser
from flows.cli.launch import FLOW_COMMANDS
from qel.bundle import require_format
from qel.errors import InputError
from tasks.cache import Cache
from tasks.workspace import Workspace


def add_rerun(parser: Parser) -> Callable[[argparse.Namespace], None]:
    parser.add_argument("run_id", metavar="RUN_ID", help="The id of an MLflow run or of its Prefect flow run.")
    parser.add_argument("--json", action="store_true", help="Print the result as one JSON object.")
    return _rerun


def _rerun(arguments: argparse.Namespace) -> None:
    from tasks.tracking.entries import FORMAT
    from tasks.tracking.lookup import run_file
    from tasks.tracking.store import Store

    store = Store.existing(Workspace.current())
    with run_file(store, arguments.run_id, "request.json", "was not made by qel, so it cannot be run again.") as file:
        stored = json.loads(file.read_text(encoding="utf-8"))
    require_format(stored["format"], FORMAT, f"Run {arguments.run_id}")
    command = FLOW_COMMANDS[stored["command"]]
    command.launch(command.request.parse(stored["request"]).relative_to(store.workspace.root), arguments.json)


def add_cache(parser: Parser) -> Callable[[argparse.Namespace], None]:
    parser.add_argument("action", nargs="?", choices=["show", "prune"], default="show", help="show is the default.")
    parser.add_argument("--older-than", type=float, metavar="DAYS", help="Prune what was not used for this long.")
    parser.add_argument("--max-size", type=float, metavar="MB", help="Prune the longest unused down to this size.")
    parser.add_argument("--all", action="store_true", help="Prune everything.")
    parser.add_argument("--json", action="store_true", help="Print the result as one JSON object.")
    return _cache


def _cache(arguments: argparse.Namespace) -> None:
    from flows.cli.summaries import print_table

    limits = (arguments.older_than, 0 if arguments.all else arguments.max_size)
    given = [limit for limit in limits if limit is not None]
    if bool(given) != (arguments.action == "prune") or not all(limit >= 0 for limit in given):
        raise InputError("To prune, give `qel cache prune` one of --older-than DAYS, --max-size MB and --all.")
    cache = Cache.of(Workspace.current())
    removed, sizes = cache.prune(*limits) if given else 0, cache.sizes()
    if arguments.json:
        print(json.dumps({"removed": removed, "stages": sizes}))
        return
    if given:
        print(f"Removed {removed} entries. Results and MLflow runs are untouched.")
    print_table(
        [{"stage": name, "entries": s["entries"], "MB": round(s["bytes"] / 1e6, 2)} for name, s in sizes.items()]
    )
