"""A request, resolved into everything that a calculation needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fairmark.engine.model_text import ModelText
from fairmark.engine.steps import with_steps
from fairmark.errors import InputError
from fairmark.inputs import BEST_ESTIMATE, Assumptions, Points, Product, classify, find_workspace, read_inputs

if TYPE_CHECKING:
    import pandas as pd

PathLike: TypeAlias = str | Path
PointSource: TypeAlias = "PathLike | pd.DataFrame | None"
Layers: TypeAlias = PathLike | Sequence[PathLike] | None


@dataclass(frozen=True)
class Job:
    """A product with its formulas, assumptions and points. Change one with `dataclasses.replace` to value a variant."""

    product: Product
    model: ModelText
    assumptions: Assumptions
    points: Points
    group_by: str | None = None
    skip_invalid: bool = False
    layers: tuple[str, ...] = ()
    overrides: Mapping[str, Any] = field(default_factory=dict)
    strict: bool = False
    """Whether any warning refuses the result."""

    @cached_property
    def classified(self) -> Points:
        """The points, each with what it takes from the assumptions, in the reporting currency."""
        return classify(self.points, self.assumptions)


def with_chosen_steps(job: Job) -> Job:
    """The job with the steps that its points need, where the user has left that to the run."""
    chosen = replace(job, assumptions=with_steps(job.model, job.product.space, job.assumptions, job.classified))
    vars(chosen)["classified"] = job.classified  # the steps are the same for every point
    return chosen


def with_settings(job: Job, settings: Mapping[str, Any]) -> Job:
    """The job with further parameters set, by name or basis.name."""
    assumptions = job.assumptions
    for key, value in settings.items():
        basis, _, name = key.rpartition(".")
        assumptions = assumptions.replace(name, value, basis or BEST_ESTIMATE)
    return replace(job, assumptions=assumptions, overrides={**job.overrides, **settings})


def product_model(product: Product) -> ModelText:
    """The formulas that a product and its book need."""
    return ModelText.read(product.workspace.model_dir).only([product.space, product.book])


def make_job(
    product: str,
    points: PointSource = None,
    *,
    assumptions: Layers = None,
    overrides: Mapping[str, Any] | None = None,
    margin: str | None = None,
    group_by: str | None = None,
    skip_invalid: bool = False,
    workspace: PathLike | None = None,
    strict: bool = False,
) -> Job:
    """Read the inputs of a request. Faults in single points wait for `screen`, which reports them all at once."""
    declared = find_workspace(workspace).product(product)
    layers = [assumptions] if isinstance(assumptions, str | Path) else list(assumptions or ())
    settings = dict(overrides or {})
    if margin is not None and settings.setdefault("margin", margin) != margin:
        raise InputError(f"The margin is given twice, as {margin} and as {settings['margin']}. Give one.")
    source = declared.sample_points if points is None else points
    loaded, read = read_inputs(declared, source, layers, settings, keep=[group_by] if group_by else [])
    job = Job(
        product=declared,
        model=product_model(declared),
        assumptions=loaded,
        points=read,
        group_by=group_by,
        skip_invalid=skip_invalid,
        layers=tuple(str(Path(layer).resolve()) if Path(layer).exists() else str(layer) for layer in layers),
        overrides=settings,
        strict=strict,
    )
    return with_chosen_steps(job)
