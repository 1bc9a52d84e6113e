"""The sections of studies that search: objective, search, selection and test."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from sim.equations import Equations
from sim.parameters import find
from sim.presets import preset_names
from tuner.execution.watching import as_equations
from tuner.objectives import OBJECTIVES, Objective, make_objective
from tuner.objectives.scaling import C1, C2
from tuner.spec.fields import (
    FieldError,
    Instances,
    Name,
    Number,
    Positive,
    Seconds,
    Section,
    Whole,
    at,
    listed,
    one_of,
)
from tuner.spec.parameter_set import ParameterSet, by_label
from tuner.spec.space import Range, grid_size, resolve_space, with_grid_points
from tuner.spec.study import Setup, Study
from tuner.tempering.settings import Settings

SAMPLERS = ("pt", "tpe", "cmaes", "qmc", "random", "grid")


class ObjectiveSection(Section):
    SHORTHAND: ClassVar[str] = "name"

    name: Annotated[str, one_of("objective", *OBJECTIVES)] | None = None
    c1: Annotated[Number, Field(ge=0, le=1e6)] = C1
    c2: Annotated[Number, Field(ge=0, le=1e6)] = C2


class Sampler(Section):
    SHORTHAND: ClassVar[str] = "name"

    name: Annotated[str, one_of("sampler", *SAMPLERS)] = "pt"
    # Tempering. Without `replicas`, each stage has the paper's count for its largest size.
    replicas: Annotated[Whole, Field(ge=1, le=10_000)] | None = None
    t_min: Positive | None = None
    t_max: Positive | None = None
    step: Annotated[Positive, Field(le=1)] | None = None
    steps: dict[str, Annotated[Positive, Field(le=1)]] | None = None
    adapt: bool | None = None
    leap: Annotated[Number, Field(ge=0, lt=1)] | None = None
    # The others.
    batch: Annotated[Whole, Field(ge=2, le=10_000)] | None = None
    capping: Annotated[Number, Field(ge=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, data: Any) -> Any:
        if not isinstance(data := cls.spelled_out(data), dict):
            return data
        given = {key: value for key, value in data.items() if value is not None}
        name = given.get("name", "pt")
        defaults: dict[str, Any] = {"batch": 16, "capping": 2.0}
        if name == "pt":
            defaults = vars(Settings()) | {"replicas": None, "steps": None, "leap": None}
        for key in given.keys() & cls.model_fields.keys() - {"name", "label", *defaults}:
            if name in SAMPLERS:
                raise FieldError(
                    (key,), f"{name} has no such option; it takes {', '.join(defaults)}"
                )
        return defaults | given

    @model_validator(mode="after")
    def _rising_ladder(self) -> Self:
        if self.t_min and self.t_max and self.t_min > self.t_max:
            raise FieldError(("t_min",), f"is above t_max ({self.t_max:g}); lower it")
        return self

    def resolved(self, setup: Setup) -> Self:
        for name in self.steps or {}:
            with at("steps", name):
                find(setup.solver.parameters, name)
        if self.name == "pt" and self.leap is None:
            return self.model_copy(update={"leap": Settings.leap if self.adapt else 0.0})
        return self


class Search(Section):
    trials: Annotated[Whole, Field(ge=1, le=10**7)] = 320
    timeout: Seconds | None = None
    early_stopping: bool = True
    fresh_instances: bool = False
    start: ParameterSet = Field(default_factory=ParameterSet)
    start_from: Name | None = None
    space: dict[str, Range] = Field(default_factory=dict)


class Selection(Section):
    finalists: Annotated[Whole, Field(ge=1, le=1000)] = 16
    instances: Instances = 500


class Test(Section):
    __test__: ClassVar[bool] = False  # not for pytest

    instances: Instances = 1000
    baselines: Annotated[list[ParameterSet], BeforeValidator(listed)] | None = None
    cpu_time: bool | None = None


class SearchStudy(Study):
    objective: ObjectiveSection = Field(default_factory=ObjectiveSection)
    search: Search = Field(default_factory=Search)
    selection: Selection = Field(default_factory=Selection)
    test: Test = Field(default_factory=Test)

    MAY_CHANGE: ClassVar[tuple[str, ...]] = ("search.trials", "search.timeout", "selection", "test")

    @property
    def samplers(self) -> Sequence[Sampler]:
        raise NotImplementedError

    def objective_for(self, sizes: list[int]) -> Objective:
        name, c1, c2 = self.objective.name or "scaling", self.objective.c1, self.objective.c2
        return make_objective(name, sizes, self.solver.max_steps, c1, c2)

    def builds_on(self) -> dict[str, str]:
        return {"search.start_from": self.search.start_from} if self.search.start_from else {}

    def resolved(self, setup: Setup) -> Self:
        parameters = setup.solver.parameters
        with at("search", "space"):
            space = resolve_space(self.search.space, parameters)
            if any(sampler.name == "grid" for sampler in self.samplers):
                space = with_grid_points(space)
                setup.warnings.extend(self._grid_warnings(grid_size(space)))
        with at("search", "start"):
            self.search.start.values(parameters)
        baselines = self.test.baselines
        if baselines is None:
            name = "paper" if "paper" in preset_names(parameters) else "default"
            baselines = [ParameterSet.model_validate(name)]
        with at("test", "baselines"):
            by_label(baselines, parameters)
        if self.test.instances < 10:
            setup.warnings.append("with fewer than 10 test instances the intervals mean little")
        cpu_time = self.test.cpu_time
        if cpu_time is None:
            cpu_time = not isinstance(setup.solver, Equations)

        study = self.model_copy(
            update={
                "objective": self.objective.model_copy(update={"name": self._objective(setup)}),
                "search": self.search.model_copy(update={"space": space}),
                "test": self.test.model_copy(update={"baselines": baselines, "cpu_time": cpu_time}),
            }
        )
        for sizes in self.problem.stages:
            with at("problem", "sizes"):
                objective = study.objective_for(sizes)
            setup.notes.extend(objective.notes())
            setup.warnings.extend(objective.warnings())
        return study

    def _grid_warnings(self, points: int) -> Iterator[str]:
        if points > self.search.trials:
            yield f"search.trials covers only {self.search.trials} of the grid's {points} points"
        if self.search.start_from:
            yield "a grid has no starting point, so it ignores search.start_from"

    def _objective(self, setup: Setup) -> str:
        sizes = self.problem.stages[0]
        if self.objective.name == "collective":
            with at("objective"):
                as_equations(setup.solver)
        if self.problem.files and len(sizes) > 3 and self.objective.name in (None, "scaling"):
            raise FieldError(
                ("problem", "sizes"),
                f"the paper's metric takes three sizes, and there are {len(sizes)}: {sizes}; "
                "choose three with `sizes`, or make them one group with `pool: true`",
            )
        if self.objective.name or len(sizes) >= 3 or (len(sizes) == 2 and not self.problem.files):
            return self.objective.name or "scaling"
        setup.warnings.append(
            f"the paper's metric needs three sizes, so the objective is `steps` at N = {sizes[-1]}"
        )
        return "steps"
