"""Commands on what a workspace has stored: `qel rerun`, `qel export` and `qel cache`."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path

from flows.cli.flags import Parser
from flows.cli.launch import FLOW_COMMANDS
from qel.bundle import Bundle, require_format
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


def add_export(parser: Parser) -> Callable[[argparse.Namespace], None]:
    parser.add_argument("run_id", metavar="RUN_ID", help="The id of an MLflow run or of its Prefect flow run.")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="The folder to write to.")
    parser.add_argument("--json", action="store_true", help="Print the result as one JSON object.")
    return _export


def _export(arguments: argparse.Namespace) -> None:
    from qel.export.circuits import Circuits
    from qel.export.qasm import write_qasm
    from qel.report.circuit_figure import draw_circuits
    from tasks.tracking.lookup import run_file
    from tasks.tracking.store import Store

    folder = arguments.out.resolve()
    if folder.is_file() or any((folder / name).exists() for name in ("model.qasm", "extremizer.qasm", "decoding.json")):
        raise InputError(f"{folder} is not empty: it is a file, or holds an export. Give another folder with --out.")
    missing = "has no trained circuits. Export a finished run, study or suggestion that used --model hea."
    with run_file(Store.existing(Workspace.current()), arguments.run_id, "circuits.npz", missing) as file:
        circuits = Circuits.from_bundle(Bundle.load(file))
    draw_circuits(circuits, folder / "circuits.png")
    files = [str(path) for path in (folder / "circuits.png", *write_qasm(circuits, folder))]
    if not circuits.model:
        print("This run's model is a closed form, not one circuit, so there is no model.qasm.", file=sys.stderr)
    print(json.dumps({"output_dir": str(folder), "files": files}) if arguments.json else "\n".join(files))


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
