import functools
import json
import math
import typing
from pathlib import Path

import dielsweep as ds
import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from conftest import python
from scipy.special import erf

WEIGHTS = np.array([[1.0, 2.0]], dtype=np.float32)
SETTINGS = {"rates": (0.5, float("inf")), "names": {"b", "a"}}


@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def scaled(factor):
    return lambda x: factor * x


double, triple = scaled(2), scaled(np.int64(3))


def mixed(r=2, n=5, form="linear", damped=False, weights=WEIGHTS, *, shift=None):
    """A docstring."""
    root = scipy.optimize.brentq(lambda x: x * x - r, 0, 10)
    return {
        "y": double(r) + triple(r) + weights.sum() + erf(r) + math.exp(-SETTINGS["rates"][0]) + (shift or 0),
        "root": root / 2 if damped else root,
        "terms": np.array([fibonacci(i) for i in range(n)]),
        "growth": "fast" if form == "square" else "slow",
        "large": np.float64(r) > 2,
    }


def test_rows_equal_calls_of_the_function():
    grid = {"r": [1, 2.5], "n": [3, 8], "form": ["linear", "square"], "damped": [False, True]}
    rows = ds.run(model=mixed, grid=grid).to_arrow().to_pylist()
    assert len(rows) == 16
    for row in rows:
        want = mixed(row["r"], int(row["n"]), row["form"], row["damped"] == "true")
        want |= {"terms": want["terms"].tolist(), "large": str(want["large"]).lower(), "status": "ok"}
        assert {name: row[name] for name in want} == want
    assert ds.solve(functools.partial(mixed, shift=1.0), r=3)["y"] == mixed(3, shift=1.0)["y"]


def test_hints_and_declarations_add_to_what_is_inferred():
    def model(x=1, n: int = 2, side: typing.Literal["left", "right"] = "left"):
        return x * n * (-1 if side == "left" else 1)

    declared = {"script": model, "name": "signed", "outputs": {"value": {"unit": "m"}}}
    grid = {"x": {"from": 0, "to": 1, "points": 3}, "side": ["right"]}
    array = ds.run(model=declared, grid=grid).to_xarray()
    assert array["value"].values.ravel().tolist() == [0, 1, 2]
    assert (array.attrs["model"], array["value"].attrs["units"]) == ("signed", "m")
    with pytest.raises(ds.InputError, match="whole number"):
        ds.solve(model, n=1.5)


NOTEBOOK = """
import sys, dielsweep as ds, numpy as np, mine
K, unused, table = 2.0, 1, np.array([1, 2])
names = {"a", "b", "c"}
def helper(x): return K * x + table[0] + len(names)
def f(x=1.0): return {"y": helper(x) + mine.term(x), "word": "a"}
try:
    print(ds.run(model=f, quiet=True).to_arrow(["point_id", "y"]).to_pylist())
except ds.InputError as error:
    print(error)
"""


def test_identity_survives_a_restart_and_covers_what_the_function_names():
    module = "OFFSET = 10\ndef term(x): return OFFSET\n"
    Path("mine.py").write_text(module)
    first = python(NOTEBOOK)
    assert "'y': 16.0" in first
    assert python("\n\n" + NOTEBOOK.replace("2.0, 1,", "2.0, 5,")) == first
    for old, new in [("2.0, 1", "2.5, 1"), ("[1, 2]", "[1, 3]"), ("K * x", "x * K"), ("helper(x) +", "helper(x) -")]:
        assert "stale" in python(NOTEBOOK.replace(old, new))
    Path("mine.py").write_text(module.replace("10", "100"))
    assert "stale" in python(NOTEBOOK)
    assert "'y': 106.0" in python(NOTEBOOK.replace("quiet=", "fresh=True, quiet="))


def test_identity_is_that_of_earlier_releases():
    def model(x=1, form="a"):
        return {"y": double(x) * WEIGHTS[0, 0] * math.pi * len(SETTINGS)}

    manifest = json.loads((ds.run(model=model).path / "sweep.json").read_bytes())
    assert manifest["model_digest"] == "2c5509827df4ca2ad0713747198fb2b1"


class Lake:
    depth = 1


frame, generator, lake, calls = pd.DataFrame({"a": [1]}), np.random.default_rng(), Lake(), 0


def counting(x=1):
    global calls
    calls += 1


def importing(x=1):
    import conftest

    return len(conftest.__name__)


def scaling(x=1):
    weights = WEIGHTS
    weights *= x


def remembering(x=1, seen={}):  # noqa: B006
    return seen.setdefault("first", x)


def indirect(x=1):
    return (lambda: frame["a"][0])()


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (indirect, "cannot use frame, .* DataFrame"),
        (lambda x=1: generator.random(), "cannot use generator"),
        (lambda x=1: lake.depth, "cannot use lake"),
        (lambda x=1: Lake().depth, "cannot use Lake"),
        (counting, "cannot use calls"),
        (scaling, "read-only; an array from outside"),
        (remembering, "changes seen"),
        (lambda x=0: np.eye(2), "value is a matrix"),
        (lambda x=0: {"status": x}, "^every result has a column status"),
        (importing, "cannot use conftest"),
        (eval("lambda x=1: x"), "no source"),
        (lambda x: x, "x needs a default"),
        (lambda x=0: 1 / x, "ZeroDivisionError"),
        (lambda x=0: None, "returned nothing"),
        (lambda x=0: {"y": {}}, "output y is a dict"),
    ],
)
def test_what_cannot_be_covered_is_refused_by_name(function, message):
    with pytest.raises(ds.InputError, match=message):
        ds.run(model=function)


def test_a_failure_names_the_function_and_its_line():
    def inverse(x=1):
        y = 1 / x
        return y

    with pytest.warns(ds.DielsweepWarning, match="x=0: inverse:2: ZeroDivisionError"):
        results = ds.run(model=inverse, grid={"x": [0, 2]})
    assert results.to_pandas()["status"].tolist() == ["failed", "ok"]


def test_an_output_that_the_defaults_lack_is_not_dropped_in_silence():
    step = np.vectorize(lambda x: 1 if x > 0 else 0)

    def model(x=1):
        return pd.Series({"a": float(step(x))} | ({"b": 1} if x > 1 else {}))

    with pytest.warns(ds.DielsweepWarning, match="x=2: .*returned b, which it does not at its defaults"):
        assert ds.run(model=model, grid={"x": [-1, 1, 2]}).to_arrow("a")["a"].to_pylist() == [0, 1, None]


@pytest.mark.parametrize("edited", ["def term(x): return 200 * x", "def term(x): return 2 + x", "\n\ndef term(x): ..."])
def test_a_module_that_was_edited_and_not_reloaded_is_refused(edited):
    Path("mine.py").write_text("def term(x): return 2 * x")
    code = f"""import dielsweep as ds, mine
open("mine.py", "w").write({edited!r})
try: ds.solve(lambda x=1: mine.term(x))
except ds.InputError as error: print(error)"""
    assert "mine.py has changed since mine.term was loaded" in python(code)
