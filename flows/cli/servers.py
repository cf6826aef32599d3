"""`qel ui` and `qel serve`."""

import argparse
import json
import os
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import NoReturn

from flows.cli.flags import Parser
from flows.services.mlflow_server import start_mlflow
from flows.services.prefect_server import start_prefect
from flows.services.process import Service, free_port
from flows.services.reachable import require_servers
from qel.bundle import write_text
from qel.errors import InputError
from tasks.addresses import HOST, MLFLOW_PORT, PREFECT_PORT, Addresses, remote_mlflow, without_password
from tasks.workspace import Workspace


def _watch(services: list[Service]) -> NoReturn:
    print("Ctrl-C stops it.", flush=True)
    while True:
        for service in services:
            service.check()
        time.sleep(0.5)


def add_ui(parser: Parser) -> Callable[[argparse.Namespace], None]:
    parser.add_argument("--port", type=int, default=MLFLOW_PORT, help=f"The port on loopback ({MLFLOW_PORT}).")
    return _ui


def _ui(arguments: argparse.Namespace) -> None:
    workspace = Workspace.current()
    if address := remote_mlflow() or (workspace.is_locked("serve") and Addresses.last_served(workspace).mlflow):
        print(f"MLflow: {without_password(address)}")
        return
    port = free_port(arguments.port, "--port")
    workspace.prepare()
    with suppress(KeyboardInterrupt), start_mlflow(workspace, port) as server:
        server.wait_until_up(f"http://{HOST}:{port}/health")
        print(f"MLflow: http://{HOST}:{port}")
        _watch([server])


def add_serve(parser: Parser) -> Callable[[argparse.Namespace], None]:
    parser.add_argument("--prefect-port", type=int, default=PREFECT_PORT, metavar="N", help=f"({PREFECT_PORT})")
    parser.add_argument("--mlflow-port", type=int, default=MLFLOW_PORT, metavar="N", help=f"({MLFLOW_PORT})")
    parser.add_argument("--schedules", metavar="FILE", help="A TOML file of schedules.")
    parser.add_argument("--command", metavar="TEXT", help="A command to schedule, such as 'study maxcut'.")
    parser.add_argument("--cron", metavar="TEXT", help="When to run it, such as '0 2 * * *'.")
    parser.add_argument("--timezone", metavar="NAME", help="The time zone of --cron (UTC).")
    parser.add_argument("--every", metavar="SECONDS", help="How often to run it.")
    return _serve


def _serve(arguments: argparse.Namespace) -> None:
    from flows.cli.schedules import read_schedules

    flags = {name: getattr(arguments, name) for name in ("command", "cron", "timezone", "every")}
    schedules, workspace = read_schedules(arguments.schedules, flags), Workspace.current()
    if workspace.is_locked("serve"):
        raise InputError(
            f"This workspace is served already, at {Addresses.last_served(workspace).prefect}. Stop that first."
        )
    require_servers()
    api, mlflow = os.environ.get("PREFECT_API_URL"), remote_mlflow()
    prefect_port = 0 if api else free_port(arguments.prefect_port, "--prefect-port")
    mlflow_port = 0 if mlflow else free_port(arguments.mlflow_port, "--mlflow-port")
    if prefect_port == mlflow_port != 0:
        raise InputError(f"Both servers cannot have port {mlflow_port}. Change --prefect-port or --mlflow-port.")
    api, mlflow = (api or f"http://{HOST}:{prefect_port}/api").rstrip("/"), mlflow or f"http://{HOST}:{mlflow_port}"
    workspace.prepare()
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        services = []
        with workspace.lock("prefect-start"):
            stack.enter_context(workspace.lock("serve"))
            addresses = Addresses(without_password(api.removesuffix("/api")), without_password(mlflow))
            addresses.save(workspace)
            starting = {}
            if prefect_port:
                starting[api] = stack.enter_context(start_prefect(workspace, prefect_port, temporary=False))
            if mlflow_port:
                starting[mlflow] = stack.enter_context(start_mlflow(workspace, mlflow_port))
            for url, service in starting.items():
                service.wait_until_up(f"{url}/health")
                services.append(service)
        write_text(file := workspace.state / "schedules.json", json.dumps(schedules))
        environment = {"PREFECT_API_URL": api} | (
            {"PREFECT_HOME": str(workspace.state / "prefect")} if prefect_port else {}
        )
        runner = Service("deployments", ["flows.services.deployments", str(file)], workspace, environment)
        services.append(stack.enter_context(runner))
        runner.wait_for_line("Serving")
        print(f"Prefect: {addresses.prefect}\nMLflow:  {addresses.mlflow}")
        for each in schedules:
            when = f"at '{each['cron']}' ({each['timezone']})" if each["cron"] else f"every {each['every']:g} s"
            print(f"Schedule '{each['name']}': {each['command']} {when}")
        _watch(services)
