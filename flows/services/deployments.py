"""The process that serves the deployments: `python -m flows.services.deployments SCHEDULES.json`."""

import asyncio
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from prefect.runner import Runner
from prefect.schedules import Cron, Interval
from prefect.types.entrypoint import EntrypointType

from flows.cli.launch import FLOW_COMMANDS


def _deployment(command: str, name: str, **options: Any) -> Any:
    # By module path, because Prefect would otherwise load the flow's file as a loose script.
    return FLOW_COMMANDS[command].flow().to_deployment(name, entrypoint_type=EntrypointType.MODULE_PATH, **options)


def main(schedules: list[dict[str, Any]]) -> None:
    deployments = [_deployment(command, command) for command in FLOW_COMMANDS]
    for each in schedules:
        when = Cron(each["cron"], timezone=each["timezone"]) if each["cron"] else Interval(each["every"])
        parameters = {"request": each["request"]}
        deployments.append(_deployment(each["command"], each["name"], schedule=when, parameters=parameters))
    # One flow run at a time, since each uses every core.
    runner = Runner(name="qel", limit=1, query_seconds=2, pause_on_shutdown=True)
    for deployment in deployments:
        runner.add_deployment(deployment)
    print("Serving", flush=True)
    with suppress(KeyboardInterrupt):
        asyncio.run(runner.start())


if __name__ == "__main__":
    main(json.loads(Path(sys.argv[1]).read_text()))
