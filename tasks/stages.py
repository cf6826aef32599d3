"""The four cached tasks. Each returns the key under which it stored its bundle."""

import errno
from typing import Any

from prefect import Task, task
from prefect.client.schemas.objects import State
from prefect.context import TaskRunContext

from qel.errors import InputError
from qel.job import Job, Stage
from tasks.cache import Cache

_LASTING_FAULTS = (errno.ENOSPC, errno.EROFS, errno.EACCES, errno.EDQUOT, errno.EFBIG)


class Work:
    """A task's argument. It is no dataclass, because Prefect would walk through every field of one."""

    def __init__(self, job: Job, key: str, cache: Cache) -> None:
        self.job, self.key, self.cache, self.label = job, key, cache, job.label

    def run(self, stage: Stage, *earlier: str) -> str:
        self.cache.save(self.key, self.job.run(stage, *map(self.cache.load, earlier)))
        return self.key


def _verified_key(context: TaskRunContext, parameters: dict[str, Any]) -> str:
    work: Work = parameters["work"]
    work.cache.forget_if_damaged(work.key)
    return work.key


def _may_pass(task: Any, task_run: Any, state: State) -> bool:
    error = state.data
    return not isinstance(error, InputError) and not (isinstance(error, OSError) and error.errno in _LASTING_FAULTS)


def _cached(name: str) -> Any:
    return task(
        name=name,
        task_run_name=f"{name}: {{work.label}}",
        cache_key_fn=_verified_key,
        persist_result=True,
        result_serializer="json",
        retries=2,
        retry_delay_seconds=[1, 3],
        retry_condition_fn=_may_pass,
    )


@_cached("generate-data")
def generate_data(work: Work) -> str:
    return work.run("data")


@_cached("train-model")
def train_model(work: Work, data: str) -> str:
    return work.run("model", data)


@_cached("train-extremizer")
def train_extremizer(work: Work, data: str, model: str) -> str:
    return work.run("extremizer", data, model)


@_cached("sample")
def sample(work: Work, data: str, model: str, extremizer: str) -> str:
    return work.run("sampling", data, model, extremizer)


def stage_tasks(cache: Cache) -> dict[Stage, Task]:
    """The tasks, with their records kept in `cache`."""
    tasks: dict[Stage, Task] = {
        "data": generate_data,
        "model": train_model,
        "extremizer": train_extremizer,
        "sampling": sample,
    }
    return {stage: each.with_options(result_storage=cache.records) for stage, each in tasks.items()}
