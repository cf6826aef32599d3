"""The one DAG: data -> model -> extremizer -> sampling, mapped over jobs."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from flows.runners import task_runner
from qel.bundle import Bundle
from qel.job import STAGES, Job, Stage
from qel.settings.stages import ExecutionSettings
from tasks.cache import Cache
from tasks.keys import digest, stage_keys
from tasks.stages import Work, stage_tasks
from tasks.workspace import Workspace

J = TypeVar("J", bound=Job)


class Pipeline(Generic[J]):
    def __init__(self, jobs: Sequence[J], workspace: Workspace) -> None:
        self.jobs, self.cache = jobs, Cache.of(workspace)
        self.keys = [stage_keys(job) for job in jobs]
        self.counts = {"computed": 0, "cached": 0}

    @property
    def key(self) -> str:
        """Identifies all of the work."""
        return digest([keys["sampling"] for keys in self.keys])

    def load(self, number: int, stage: Stage) -> Bundle:
        return self.cache.load(self.keys[number][stage])

    def run(self, execution: ExecutionSettings, finished: Callable[[J, Bundle], None] = lambda *_: None) -> None:
        """Call `finished` with each job's last bundle, in order, while later jobs compute.

        A job that fails does not stop the others; its error is raised once they are done and cached.
        """
        progress = Progress(*Progress.get_default_columns()[:2], MofNCompleteColumn(), console=Console(stderr=True))
        errors: list[BaseException] = []
        with task_runner(execution) as runner, progress:
            futures = self._submit(runner)
            bars = {stage: progress.add_task(stage, total=len({keys[stage] for keys in self.keys})) for stage in STAGES}
            seen = set()
            for number, (job, keys) in enumerate(zip(self.jobs, self.keys, strict=True)):
                for stage, key in keys.items():
                    futures[key].wait()
                    state = futures[key].state
                    if not state.is_completed():
                        errors.append(_error_of(futures[key]))
                        break
                    if key not in seen:
                        seen.add(key)
                        self.counts["cached" if state.name == "Cached" else "computed"] += 1
                        progress.advance(bars[stage])
                else:
                    finished(job, self.load(number, "sampling"))
        if errors:
            raise errors[0]

    def _submit(self, runner: TaskRunner) -> dict[str, PrefectFuture]:
        """Jobs that share a stage, as in a sweep over an extremizer setting, share its task run."""
        tasks, futures = stage_tasks(self.cache), dict[str, PrefectFuture]()
        for job, keys in zip(self.jobs, self.keys, strict=True):
            earlier: dict[str, PrefectFuture] = {}
            for stage, key in keys.items():
                if key not in futures:
                    futures[key] = runner.submit(tasks[stage], {"work": Work(job, key, self.cache), **earlier})
                earlier[stage] = futures[key]
        return futures


def _error_of(future: PrefectFuture) -> BaseException:
    try:
        future.result()
    except Exception as error:
        return error
    return RuntimeError(f"A task ended as {future.state.name}.")
