"""The entry point: choose the command, and turn errors into one message and an exit code."""

import atexit
import gc
import io
import signal
import sys
from importlib.metadata import version

from flows.cli.flags import Parser
from flows.cli.launch import FLOW_COMMANDS
from flows.cli.servers import add_serve, add_ui
from flows.cli.stored import add_cache, add_export, add_rerun
from qel.errors import InputError, QelError, unknown_name

COMMANDS = {
    "run": ("Find the optimum of a problem with one seed.", FLOW_COMMANDS["run"].add_flags),
    "study": ("Measure how often that succeeds, over many seeds.", FLOW_COMMANDS["study"].add_flags),
    "suggest": ("Suggest the next experiments from a table.", FLOW_COMMANDS["suggest"].add_flags),
    "backtest": ("See how well each model would have done on a table.", FLOW_COMMANDS["backtest"].add_flags),
    "reproduce": ("Reproduce the paper, and judge its claims.", FLOW_COMMANDS["reproduce"].add_flags),
    "rerun": ("Do what is left of an earlier run.", add_rerun),
    "export": ("Write a run's trained circuits as OpenQASM 3.", add_export),
    "serve": ("Start Prefect, MLflow, the deployments and any schedules.", add_serve),
    "cache": ("Show or prune the cache.", add_cache),
    "ui": ("Open the MLflow UI on this workspace.", add_ui),
}


def _usage() -> str:
    lines = [f"  {name:<11}{summary}" for name, (summary, _) in COMMANDS.items()]
    intro = ["usage: qel COMMAND ...", "", "Quantum Extremal Learning.", "", "commands:"]
    return "\n".join([*intro, *lines, "", "`qel COMMAND --help` lists a command's flags."])


def _dispatch(words: list[str]) -> None:
    if not words or words[0] in ("-h", "--help"):
        print(_usage())
    elif words[0] == "--version":
        print(version("quantum-extremal-learning"))
    elif words[0] not in COMMANDS:
        raise unknown_name("command", words[0], COMMANDS)
    else:
        summary, add_flags = COMMANDS[words[0]]
        parser = Parser(prog=f"qel {words[0]}", description=summary)
        add_flags(parser)(parser.parse_exactly(words[1:]))


def main(words: list[str] | None = None) -> int:
    """0 on success, 2 for bad input, 130 if interrupted, and 1 for any other failure."""
    if words is None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # The libraries make a million lasting objects, which Python would scan again and again, and once more at exit.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _dispatch(sys.argv[1:] if words is None else words)
    except (QelError, OSError, KeyboardInterrupt) as error:
        message = (
            str(error) if isinstance(error, QelError) else f"{error}." if isinstance(error, OSError) else "Stopped."
        )
        print("qel:", message, *getattr(error, "__notes__", ()), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 130 if isinstance(error, KeyboardInterrupt) else 1
    return 0
