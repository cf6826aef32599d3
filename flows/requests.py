"""What a command or a Prefect form asks for. Each field is a flag; one that is left out changes nothing."""

import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import Field, GetJsonSchemaHandler

from flows.services.reachable import require_runner
from qel.errors import InputError, unknown_name
from qel.settings.base import Settings, merged, nested, read_toml
from qel.settings.stages import Method, ModelKind

if TYPE_CHECKING:
    from qel.studies.plan import Plan


def movable(file: str, workspace: Path) -> str:
    """A file inside the workspace moves with it."""
    path = Path(file).resolve()
    return str(path.relative_to(workspace) if path.is_relative_to(workspace) else path)


class Request(Settings):
    SETTINGS: ClassVar[dict[str, str]] = {
        name: f"execution.{name}" for name in ("engine", "device", "runner", "scheduler")
    }
    """The dotted setting behind each field."""

    settings: dict[str, Any] = Field(default={}, title="Other settings")
    """Any other setting by its dotted name, such as model.depth=6."""
    device: str | None = None
    """auto, cpu, cuda or mps."""
    engine: Literal["auto", "torchquantum", "native"] | None = None
    """The circuit simulator."""
    runner: Literal["local", "dask"] | None = None
    """Where tasks run."""
    scheduler: str | None = None
    """The address of a Dask scheduler."""

    @classmethod
    def ordered_fields(cls) -> list[str]:
        """For help and forms: what is required, then from this request's own fields to those that all have."""
        declared = [name for each in cls.__mro__ for name in inspect.get_annotations(each) if name in cls.model_fields]
        return sorted(declared, key=lambda name: not cls.model_fields[name].is_required())

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        schema = handler.resolve_ref_schema(handler(core))
        fields = schema["properties"]
        schema["properties"] = {name: fields[name] | {"position": n} for n, name in enumerate(cls.ordered_fields())}
        return schema

    def given(self) -> dict[str, Any]:
        flags = {name: getattr(self, field) for field, name in self.SETTINGS.items()}
        return merged(
            nested(self.settings), nested({name: value for name, value in flags.items() if value is not None})
        )

    def files(self) -> dict[str, str]:
        """The fields that name a file."""
        return {}

    def relative_to(self, folder: Path) -> Self:
        return self.model_copy(update={name: str(folder / file) for name, file in self.files().items()})

    def repeatable(self, workspace: Path) -> dict[str, Any]:
        """The same request for `qel rerun`: settings files are read into it, and paths start from the workspace."""
        return self.to_json()

    def check(self) -> None:
        """Raise `InputError` for whatever can be found wrong without loading a simulator."""

    def check_resources(self) -> None:
        """Raise `InputError` if this machine lacks the device or the memory."""


class ProblemRequest(Request):
    SETTINGS = Request.SETTINGS | {
        "method": "method",
        "qubits": "problem.qubits",
        "model": "model.kind",
        "alpha": "model.alpha",
        "extremizer_epochs": "extremizer.epochs",
        "extremizer_mode": "extremizer.mode",
        "withhold_optimum": "problem.withhold_optimum",
        "new_instances": "problem.new_instances",
    }

    problem: str
    """A built-in problem, a TOML file of settings, or a Python file that defines a problem."""
    qubits: int | None = None
    """The number of binary variables."""
    method: Method | None = None
    """A baseline in place of QEL; qaoa is given the true function."""
    model: ModelKind | None = None
    """The model; hea is the paper's."""
    alpha: float | None = None
    """The scale of the model's output."""
    extremizer_epochs: int | None = None
    """Adam steps of Step II."""
    extremizer_mode: Literal["coherent", "dephased"] | None = None
    """coherent is the paper's Step II; dephased measures the register before the model."""
    minimize: bool | None = None
    """Seek the minimum."""
    withhold_optimum: bool | None = None
    """Keep the optima out of the training rows, and count only untried outcomes."""
    new_instances: bool | None = None
    """Draw a new problem for each seed."""

    def written(self) -> dict[str, Any]:
        """The file's settings with the flags on top. A problem's file is found beside the file that names it."""
        path, base = Path(self.problem), dict[str, Any](problem=self.problem)
        if path.suffix.lower() == ".toml":
            base = read_toml(path)
        if isinstance(base.get("problem"), str):
            base["problem"] = {"name": base["problem"]}
        if not isinstance(base.get("problem"), dict) or not isinstance(name := base["problem"].get("name"), str):
            raise InputError(f'{path} names no problem. Add a [problem] table with a line such as name = "maxcut".')
        if name.endswith(".py"):
            base["problem"]["name"] = str((path.parent / name if name != self.problem else path).resolve())
        return merged(base, self.given(), {"extremizer": {"goal": "min"}} if self.minimize else {})

    def files(self) -> dict[str, str]:
        return {"problem": self.problem} if self.problem.lower().endswith((".toml", ".py")) else {}

    def repeatable(self, workspace: Path) -> dict[str, Any]:
        written = self.written()
        name = written["problem"].pop("name")
        return {"problem": movable(name, workspace) if name.endswith(".py") else name, "settings": written}

    def plan(self) -> "Plan":
        from qel.studies.plan import Plan

        return Plan.of(self.written())

    def check(self) -> None:
        require_runner(self.plan().study.execution)

    def check_resources(self) -> None:
        self.plan().chunks()


class StudyRequest(ProblemRequest):
    SETTINGS = ProblemRequest.SETTINGS | {"train_sizes": "train_sizes", "seeds": "seeds"}

    train_sizes: list[int] | None = None
    """Numbers of training rows, such as 2,8,16."""
    seeds: int | None = None
    """How many seeds (100)."""


class RunRequest(ProblemRequest):
    SETTINGS = ProblemRequest.SETTINGS | {"seed": "first_seed"}

    train_size: int | None = None
    """The number of training rows."""
    seed: int | None = None
    """The seed (0)."""

    def written(self) -> dict[str, Any]:
        """A study of one seed. Of a study's file it takes the last training size, and no sweep."""
        written = super().written()
        sizes = written.get("train_sizes", []) if self.train_size is None else [self.train_size]
        return written | {"seeds": 1, "sweep": {}, "train_sizes": sizes[-1:] if isinstance(sizes, list) else sizes}


class ReproduceRequest(Request):
    SETTINGS = Request.SETTINGS | {"seeds": "seeds"}

    figures: list[str] = []
    """Any of sine, ode, mixed, thresholds, fractions, alpha, depth, modes, choices, baselines; all if none."""
    quick: bool | None = None
    """A few minutes' version, with fewer seeds, sizes and choices."""
    seeds: int | None = None
    """Seeds per study (100, or 16 with --quick)."""

    def plans(self) -> dict[str, dict[str, "Plan"]]:
        """Each figure's studies, by name."""
        from qel.reproduction.studies import FIGURES
        from qel.studies.plan import Plan

        for name in set(self.figures) - set(FIGURES):
            raise unknown_name("figure", name, FIGURES)
        given = merged({"seeds": 16} if self.quick else {}, self.given())
        for name in given.keys() & {"train_sizes", "sweep", "problem", "method"}:
            raise InputError(f"Each figure sets its own '{name}'. To vary it, use `qel study`.")
        return {
            figure: {name: Plan.of(merged(written, given)) for name, written in studies(bool(self.quick)).items()}
            for figure, studies in FIGURES.items()
            if figure in (self.figures or FIGURES)
        }

    def check(self) -> None:
        for plans in self.plans().values():
            require_runner(next(iter(plans.values())).study.execution)
