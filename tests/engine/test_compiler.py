"""Compiled formulas give every digit that the same formulas give when they are called, or they are not compiled."""

import builtins
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairmark import kit
from fairmark.engine.compiled.graph import Untraceable
from fairmark.engine.compiled.model import CompiledModel
from fairmark.engine.direct import DirectModel, Formulas
from fairmark.engine.live import calling_directly
from fairmark.engine.shipped import _Formula

POINTS, HORIZON = 301, 70  # several tiles, of which the last is short
_random = np.random.default_rng(7)
COLUMNS = {
    "amount": _random.normal(0, 100, POINTS).round(1),
    "rate": _random.uniform(0, 0.2, POINTS),
    "term": _random.integers(0, HORIZON + 1, POINTS),
    "kind": _random.integers(0, 3, POINTS),
    "flag": _random.random(POINTS) < 0.4,
    "blank": np.where(_random.random(POINTS) < 0.2, np.nan, 1.5),
}
TABLE = _random.uniform(0, 1, (3, 9))
GROUPS = np.sort(_random.integers(0, 5, POINTS))
BASE = f"""
def horizon() -> int:
    return {HORIZON}
def zeros():
    return np.zeros({POINTS})
def price(t) -> float:
    return 1.03 ** (-t / 12)
def year(t) -> "Whole":
    return (term + t) // 12
def series(line) -> "list[Any]":
    return [kit.line(_space, line, t) for t in range(horizon() + 1)]
"""


def formulas(source):
    text, found = BASE + source, {}
    exec(text, {"Any": None}, found)
    cells = {name: _Formula(function, text.split("\n")) for name, function in found.items()}
    references = {"np": np, "kit": kit, "table": TABLE, "basis": "best_estimate", "__builtins__": vars(builtins)}
    return Formulas("Test", cells, references | {name: column.copy() for name, column in COLUMNS.items()}, None)


def feed():
    return SimpleNamespace(assumptions=None, points=range(POINTS))


def called(source):
    with calling_directly(), DirectModel(formulas(source)).valuing(feed()) as space:
        return np.array([space.f(t) + space.zeros() for t in range(HORIZON + 1)])


def assert_compiled_alike(source):
    """f(t) has the same values at some dates, and the same sums at all. The model itself calculates next to nothing."""
    expected, dates, model = (
        called(source),
        (0, 1, 2, 6, 24, HORIZON - 1, HORIZON),
        CompiledModel(formulas(source), False),
    )
    with calling_directly(), model.valuing(feed()) as space:
        sums = model.work_out(lambda traced: [traced.f(t) for t in dates], ["f"], GROUPS)["f"]
        found = np.array([space.f(t) + space.zeros() for t in dates])
        assert model.vectors < HORIZON / 2
    np.testing.assert_array_equal(found, expected[list(dates)])
    if np.isfinite(expected).all():
        by_group = np.column_stack([expected[:, group == GROUPS].sum(axis=1) for group in range(5)])
        np.testing.assert_allclose(sums, by_group, rtol=0, atol=1e-13 * abs(expected).sum())


CASES = {
    "a recursion forwards": "def f(t):\n return f(t - 1) * (1 - rate) + amount if t else amount",
    "one backwards": """
def f(t):
    return (amount * (t < term) + f(t + 1)) * price(t) if t < horizon() else zeros()""",
    "one on the other": """
def alive(t):
    return alive(t - 1) * (1 - kit.step_rate(rate, 12)) * (t <= term) if t else zeros() + 1
def value(t):
    return zeros() if t >= horizon() else alive(t + 1) * amount + value(t + 1) / 1.01
def f(t):
    return f(t - 1) + value(t) - value(t - 1) * alive(t) if t > 0 else value(0)""",
    "two cells that read each other": """
def opening(t):
    return f(t - 1) + amount
def f(t):
    return opening(t) * (1 + rate) if t > 0 else zeros()""",
    "a recursion of two steps": "def f(t):\n return f(t - 2) * rate + f(t - 1) / 3 if t > 1 else amount + t",
    "a look-up": """
def f(t):
    return kit.step_rate(np.minimum(kit.look_up(table, kind, year(t)) * 1.7, 1), 12) * amount""",
    "a look-up from the end": "def f(t):\n return kit.look_up(table[2], np.maximum(term - t, -9)) * 3",
    "a look-up and a vector": "def f(t):\n return (kit.look_up(table[1], year(t)) * rate) ** 0.3",
    "a power of the date": "def f(t):\n return (1 + rate) ** ((t - 12) / 12) + 1.1 ** year(t) + (rate * t) ** 2",
    "other functions": """
def f(t):
    return np.exp(-rate * t) + np.log1p(t * rate) + np.sign(amount - t) + (term - t) % 7""",
    "negative whole numbers": "def f(t):\n return (t - term) // 12 + (term - t) // -5 + (amount * t / 7).astype(int)",
    "masks": "def f(t):\n return ((t < term) + flag) * 1 + (~flag & (t > 3) | (term == t)) * 2 + (flag ^ (term > t))",
    "blanks": "def f(t):\n return np.maximum(t * rate, blank) + np.minimum(blank * t, 3) * 0 + np.isnan(blank * t)",
    "a ratio": """
def f(t):
    return kit.ratio(amount, np.maximum(term - t, 0), otherwise=7) + np.clip(amount * t, -5, rate)""",
    "a date that cannot divide": "def f(t):\n return amount * (1 / (t - 6)) if t != 6 else amount",
    "a test of the whole block": """
def f(t):
    return amount * t if ((term == t) & flag & (kind == 0)).any() else -amount""",
    "a test that all pass": "def f(t):\n return rate * t if np.all(term + 30 > t) else zeros()",
    "a vector at one date and a number at the rest": """
def share(t) -> "Vector | float":
    return rate if t == 1 else 1.0
def f(t):
    return kit.step_rate(rate * (t < term), 1 / share(t)) * price(max(t, 1))""",
    "a cell at a fixed date": """
def index(t) -> "Vector | float":
    return index(0) * 1.02**t if t else 1 + rate
def f(t):
    return index(t) / index(5)""",
    "sums over the dates": """
def flow(t):
    return amount * (t < term) + rate
def total():
    return sum((flow(t + 1) * price(t) for t in range(horizon())), zeros()) + kit.least(flow(t) for t in range(9, 40))
def f(t):
    return flow(t) - total() * kit.agree([total()], (flow(t) for t in range(3, 19)), scale=1e12)""",
    "a sum that reads the cell's own date": "def f(t):\n return sum((rate * s * t for s in range(12)), zeros())",
    "a sum within a sum": """
def total():
    return sum((sum(rate * s * t for s in range(12)) for t in range(horizon())), zeros())
def f(t):
    return total() + t""",
    "a product over the next year": """
def f(t):
    return kit.product(stay(step) for step in range(t + 1, min(t + 12, horizon()) + 1)) if t < horizon() else zeros()
def stay(t):
    return 1 - rate / (1 + year(t))""",
    "a sum over the dates within a cell of t": """
def flow(t):
    return amount * (t < term)
def f(t):
    return sum((flow(s) * price(s) for s in range(horizon())), zeros()) if t < 9 else flow(t)""",
    "a date that is treated on its own": "def f(t):\n return amount * table[0, t] if t == 2 else rate * t",
}


@pytest.mark.parametrize("case", CASES)
def test_a_formula_is_compiled_and_gives_the_same_digits(case):
    assert_compiled_alike("\n" + CASES[case])


UNTRACEABLE = {
    "an index": "def f(t):\n return table[kind, np.minimum(year(t), 8)]",
    "a sum of the points": "def f(t):\n return amount * (rate * t).sum()",
    "a look at the type": "def f(t):\n return amount * t if isinstance(t, int) else amount",
    "a hidden error": "def f(t):\n try:\n  return amount * int(t)\n except Exception:\n  return amount",
    "the date as text": "def f(t):\n return amount * len(f'{t}') * len(str(t))",
    "a change in place": "def f(t):\n own = amount + 1\n later = own * t\n own[:] = 0\n return later + own",
    "a test of a list of dates": """
def is_ever_due():
    return zeros() + np.any([term > t + 99 for t in range(horizon())])
def f(t):
    return table[kind, np.minimum(year(t), 8)] if not is_ever_due().any() else amount * t""",
    "a power in a recursion": "def f(t):\n return (f(t - 1) + rate) ** 0.9 if t else rate",
    "a place outside the table": "def f(t):\n return kit.look_up(table, kind + (t > 50), year(t))",
    "a recursion both ways": "def f(t):\n return rate if t == 30 else f(t - 1) + rate if t > 30 else f(t + 1) - rate",
}


@pytest.mark.parametrize("case", UNTRACEABLE)
def test_what_cannot_be_traced_gives_no_value(case):
    model = CompiledModel(formulas("\n" + UNTRACEABLE[case]), False)
    with calling_directly(), model.valuing(feed()), pytest.raises((Untraceable, IndexError)):
        model.work_out(lambda _: None, ["f"], GROUPS)


NUMBERS = st.sampled_from(["amount", "rate", "term", "blank", "zeros()", "t", "price(t)", "year(t)", "0", "1", "2.5"])
NUMBERS |= st.sampled_from(
    ["g(t)", "g(min(t + 1, horizon()))", "g(max(t - 3, 0))", "g(4)", "kit.look_up(table, kind, year(t))"]
)
FORMS = [f"({{}} {sign} {{}})" for sign in "+-*"] + [
    "np.minimum({}, {})",
    "np.maximum({}, {})",
    "kit.ratio({}, {} + zeros())",
]
FORMS += ["({} if t > 9 else {})", "({} if t in (1, 2) else {})", "np.where(flag, {}, {})", "({} * ({} <= term))"]
FORMS += ["np.where(t < term, {}, -{})", "(abs({} + zeros()) ** rate + np.floor({}))"]
EXPRESSIONS = st.recursive(
    NUMBERS, lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner), max_leaves=8
)


@settings(max_examples=60)
@given(EXPRESSIONS, st.sampled_from(["f(t - 1) if t else rate", "f(t + 1) if t < horizon() else rate", "rate * t"]))
def test_any_formula_of_the_usual_parts_gives_the_same_digits(expression, recursion):
    assert_compiled_alike(f"""
def g(t):
    return g(t - 1) * (1 - rate) if t else amount
def f(t):
    return {expression} + ({recursion}) / 2""")
