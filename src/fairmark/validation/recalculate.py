"""Working a recipe file through a workspace's cells."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from fairmark.analysis.calibration import solve
from fairmark.engine.job import Job, PathLike, make_job
from fairmark.engine.live import lend
from fairmark.engine.schedule import Compute
from fairmark.engine.screening import screen
from fairmark.engine.totals import gather
from fairmark.errors import FairmarkError
from fairmark.inputs import Assumptions, load_assumptions, packaged_workspace
from fairmark.inputs.formats.reader import package_path
from fairmark.kit.feed import Feed
from fairmark.validation.recipes import Figure, Task, figures, published_folder, read_recipes, recipe_names, tasks


@dataclass(frozen=True)
class Outcome:
    """A figure beside what the cells give for it, or beside the error that stopped them."""

    figure: Figure
    case: str = ""
    computed: float | None = None
    error: str = ""
    skipped: bool = False
    """Whether the figure needs an optional package that is not installed."""

    @property
    def missed(self) -> bool:
        """Whether the figure has a tolerance, and is not met within it."""
        value, tolerance = self.figure.value, self.figure.tolerance
        if value is None or tolerance is None or self.skipped:
            return False
        return self.computed is None or not abs(self.computed - value) <= tolerance


def _with_values_of(own: Assumptions, shipped: Assumptions) -> Assumptions:
    """A workspace's parameters, put back to their shipped values. Those that its formulas add keep their own."""
    for name in (name for name in shipped.parameters if name in own):
        for basis in (basis for basis in shipped.bases if basis in own.bases):
            value, held = shipped.value(name, basis), own.value(name, basis)
            if getattr(value, "digest", value) != getattr(held, "digest", held):
                own = own.replace(name, value, basis, source="the shipped assumptions")
    return own


def _from_triangle(case: dict[str, Any], workspace: PathLike | None, scratch: Path) -> dict[str, Any]:
    """A case with the points and assumptions that its triangle gives."""
    from fairmark.triangles.study import study

    out = scratch / case["triangle"]
    if not out.exists():
        study(package_path(f"chainladder/utils/data/{case['triangle']}.csv"), workspace=workspace).write(out)
    return case | {"points": out / "model_points.csv", "assumptions": out / "assumptions"}


def case_job(case: dict[str, Any], workspace: PathLike | None) -> Job:
    """The source's inputs, with the workspace's formulas."""
    folder, points = published_folder(), case.get("points")
    overrides = {
        name: folder / value if str(value).startswith("inputs/") else value
        for name, value in case.get("set", {}).items()
    }
    layers = [folder / case["assumptions"]] if "assumptions" in case else []
    shipped = packaged_workspace().product(case["product"])
    source = pd.DataFrame(points) if isinstance(points, list) else folder / points if points else shipped.sample_points
    job = make_job(shipped.name, source, assumptions=layers, overrides=overrides, workspace=workspace)
    if job.product.workspace.root.resolve() == shipped.workspace.root.resolve():
        return job
    return replace(job, assumptions=_with_values_of(job.assumptions, load_assumptions(shipped, layers, overrides)))


def _recalculate(job: Job, in_book: bool, calibrated: bool, todo: list[Task]) -> list[float]:
    solved = {solution.parameter: solution.value for solution in solve(job)} if calibrated else {}
    screened = screen(job)
    rows = gather(job, screened, Compute()).totals if in_book else screened.points
    name = job.product.book if in_book else job.product.space
    with lend(job.model, name, Feed(job.assumptions, rows), int(screened.steps.max())) as space:
        cells = {"np": np, "solved": solved, **space.cells}
        # The expressions come from the package's own files, never from a user's.
        values = [eval(task.expression, cells | task.names | {"t": task.figure.t}) for task in todo]
    return [float(np.asarray(value).item()) for value in values]


def recalculate(name: str, workspace: PathLike | None = None, sources: Sequence[str] = ()) -> Iterator[Outcome]:
    """The outcome of every figure that one recipe file covers, in all the sources or in those named."""
    file = read_recipes(name)
    by_case: dict[tuple[str, bool, bool], list[Task]] = defaultdict(list)
    for recipe in file["recipe"]:
        if not sources or recipe["figures"] in sources:
            by_case[recipe["case"], recipe.get("book", False), recipe.get("calibrated", False)] += tasks(recipe)
    with TemporaryDirectory() as scratch:
        for (case, in_book, calibrated), todo in by_case.items():
            inputs = file["cases"][case]
            if "triangle" in inputs and not find_spec("chainladder"):
                yield from (Outcome(task.figure, case, skipped=True) for task in todo)
                continue
            try:
                inputs = _from_triangle(inputs, workspace, Path(scratch)) if "triangle" in inputs else inputs
                values = _recalculate(case_job(inputs, workspace), in_book, calibrated, todo)
            except (FairmarkError, NameError, TypeError, ValueError, LookupError, AttributeError) as error:
                # All but the first come from a recipe whose cell was removed or reshaped.
                yield from (Outcome(task.figure, case, error=str(error)) for task in todo)
            else:
                yield from (Outcome(task.figure, case, value) for task, value in zip(todo, values, strict=True))


def outcomes(
    wanted: Sequence[str], workspace: PathLike | None = None, progress: Callable[[int, int], None] | None = None
) -> list[Outcome]:
    """The outcomes of every figure of some sources, in their order. One that no recipe covers has no computed value."""
    found, names = defaultdict(list), recipe_names()
    for done, name in enumerate(names, start=1):
        for outcome in recalculate(name, workspace, wanted):
            found[outcome.figure].append(outcome)
        if progress:
            progress(done, len(names))
    return [each for source in wanted for figure in figures(source) for each in found[figure] or [Outcome(figure)]]
