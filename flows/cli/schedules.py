"""Schedules for `qel serve`: a command as it would be typed, and when to run it."""

import shlex
import zoneinfo
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from flows.cli.flags import Parser, request_from
from flows.cli.launch import FLOW_COMMANDS
from qel.errors import InputError, unknown_name
from qel.settings.base import Settings, read_toml


class Schedule(Settings):
    name: Annotated[str, Field(pattern=r"^[\w .-]+$")]
    """The deployment's name in Prefect."""
    command: str
    """Such as "study maxcut --seeds 100". No shell sees it."""
    cron: str | None = None
    """A cron expression."""
    every: Annotated[float, Field(ge=1)] | None = None
    """An interval in seconds."""
    timezone: str = "UTC"
    """The cron expression's time zone."""

    def _check_time(self) -> None:
        from prefect.client.schemas.schedules import CronSchedule

        if (self.cron is None) == (self.every is None):
            raise InputError(f"The schedule '{self.name}' needs one of cron and every, and not both.")
        if self.timezone != "UTC" and self.timezone not in zoneinfo.available_timezones():
            raise unknown_name("time zone", self.timezone, sorted(zoneinfo.available_timezones()))
        try:
            # A sixth field means seconds to Prefect and something else elsewhere.
            if self.cron is not None and len(CronSchedule(cron=self.cron).cron.split()) > 5:
                raise ValueError
        except ValueError:
            raise InputError(
                f"'{self.cron}' is not a cron expression of five fields. 02:00 daily is '0 2 * * *'."
            ) from None

    def checked(self, folder: Path) -> dict[str, Any]:
        """As JSON, with the command turned into its flow's request and its files found from `folder`."""
        self._check_time()
        try:
            name, *words = [word for n, word in enumerate(shlex.split(self.command)) if n or word != "qel"]
        except ValueError:
            raise InputError(f"The schedule '{self.name}' has an empty command, or an open quote in it.") from None
        if name not in FLOW_COMMANDS:
            raise unknown_name("command to schedule:", name, FLOW_COMMANDS)
        parser = Parser(prog=f"qel {name}")
        FLOW_COMMANDS[name].add_flags(parser)
        request = request_from(parser.parse_exactly(words), FLOW_COMMANDS[name].request).relative_to(folder)
        request.check()
        return self.to_json() | {"command": name, "request": request.model_dump(mode="json", exclude_defaults=True)}


class ScheduleFile(Settings):
    schedule: list[Schedule]


def read_schedules(file: str | None, flags: dict[str, Any]) -> list[dict[str, Any]]:
    """Files that a command names are found beside the schedules' file, or for flags in the current folder."""
    schedules = []
    if file:
        path = Path(file).resolve()
        schedules = [each.checked(path.parent) for each in ScheduleFile.parse(read_toml(path)).schedule]
    if flags := {name: value for name, value in flags.items() if value is not None}:
        schedules.append(Schedule.parse({"name": "scheduled", **flags}).checked(Path.cwd()))
    names = [*FLOW_COMMANDS, *(each["name"] for each in schedules)]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"The name '{name}' is taken by another deployment. Give the schedule a name of its own.")
    return schedules
