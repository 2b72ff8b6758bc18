import datetime
import io
import json
import shutil
from pathlib import Path

import dielsweep as ds
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import CHECKOUT, coordinator, python
from SALib.analyze import morris, sobol


def exported(results, *flags):
    coordinator("export", results.path, "-o", "export.arrow", *flags)
    return pa.ipc.open_file(Path("export.arrow").read_bytes()).read_all()


def test_optional_libraries_are_imported_only_when_asked_for():
    code = """import sys, dielsweep as ds
ds.run(model="twolayer", grid={"p": [0, 0.1]})
print(sorted({"numpy", "pandas", "polars", "xarray", "pyarrow"} & set(sys.modules)))"""
    assert python(code) == "[]\n"


@pytest.mark.parametrize("points", [5, 30_000])
def test_tables_hold_the_design_in_order(points):
    values = np.random.default_rng(1).permutation(np.linspace(0.01, 0.2, points))
    results = ds.run(model="twolayer", grid={"N": (3, 1), "p": values}, out="p=1/run[2]")
    frame = results.to_pandas()
    assert frame["p"].tolist() == 2 * values.tolist()
    assert frame["N"].tolist() == [3] * points + [1] * points
    assert results.to_arrow().equals(exported(results))
    assert results.to_arrow("N").schema[0].metadata[b"description"]
    assert results.to_polars(["P", "status"]).to_dict(as_series=False) == frame[["p", "status"]].to_dict("list")


def test_tables_leave_out_earlier_designs():
    ds.run(model="habitat", grid={"b_max": [7, 0.01]})
    results = ds.run(model="habitat", grid={"b_max": [1, 0.01]}, refine={"along": "b_max"})
    assert results.path == Path("results/habitat").absolute()
    assert results.to_arrow().equals(exported(results, "--current"))
    assert results.to_pandas(unrefined=True)["b_max"].tolist() == [1, 0.01]
    tidy = results.to_pandas(["b_max"], tidy=True, unrefined=True)
    assert tidy.groupby(["b_max", "phase"])["prey"].sum().tolist() == pytest.approx([1] * 4)
    (boundary,) = results.boundaries().itertuples()
    assert ds.solve("habitat", b_max=boundary.lower)["regime"] == boundary.regime_below == "surface"
    assert ds.solve("habitat", b_max=boundary.upper)["regime"] == "migrating"


def test_results_of_every_released_format_open():
    manifests = sorted((CHECKOUT / "tests/system/testdata").rglob("sweep.json"))
    assert {json.loads(path.read_bytes())["format_version"] for path in manifests} == {1, 2}
    for manifest in manifests:
        results = ds.open(manifest.parent)
        assert results.to_arrow().equals(exported(results, "--current"))
        stored = set(results.to_pandas(unrefined=True)["point_id"])
        assert set(results.to_xarray()["point_id"].values.flat) - {""} == stored


@pytest.mark.parametrize("fault", ["damaged", "doubled"])
def test_faulty_shards_are_refused(fault):
    results = ds.run(model="twolayer", grid={"p": [0, 0.1]})
    (shard,) = (results.path / "points").iterdir()
    if fault == "doubled":
        shutil.copy(shard, shard.with_stem(shard.stem + " (1)"))
    else:
        shard.write_bytes(shard.read_bytes().replace(b"PAR1", b"PAR2", 1))
    for read in (results.to_pandas, results.to_xarray):
        with pytest.raises(ds.Error, match=fault):
            read()


def test_results_that_a_later_run_replaced_give_a_warning():
    first = ds.run(model="twolayer", fixed={"p": 0.1})
    ds.run(model="twolayer", fixed={"p": 0.2})
    with pytest.warns(ds.DielsweepWarning, match="now holds a later sweep"):
        assert first.to_pandas()["p"].tolist() == [0.2]


def test_an_unfinished_sweep_gives_a_warning():
    results = ds.run(model="twolayer", grid={"p": [0, 0.1]})
    shutil.rmtree(results.path / "points")
    with pytest.warns(ds.DielsweepWarning, match="2 points missing"):
        assert results.to_pandas().shape[0] == 0
    with pytest.warns(ds.DielsweepWarning, match="2 points missing"):
        assert results.to_xarray()["status"].isnull().values.tolist() == [True, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ds.run(model="habitat", grid={"bmax": [1]}), '^model habitat has no parameter "bmax"; did you mean'),
        (lambda: ds.run(model="habitat", gird={"b_max": [1]}), "did you mean grid"),
        (lambda: ds.run(model="habitat", wokers=1), "did you mean --workers"),
        (lambda: ds.run(model="habitat", grid={"b_max": {1, 2}}), "type set"),
        (lambda: ds.run(model="habitat", grid={"b_max": np.array([1, np.nan])}), "b_max"),
        (lambda: ds.run(model="habitat", cases=pd.DataFrame({"sigma": [0.5, 2]})), "^cases.csv:3: "),
        (lambda: ds.run("sweep.yaml", grid={"b_max": [1]}), "not both"),
        (lambda: ds.run(model="habitat", grid={"b_max": np.ma.masked_greater([1, 9], 5)}), "b_max"),
        (lambda: ds.run("--help"), "--help"),
        (lambda: ds.solve("habitat", sigma=2), "out of range"),
        (lambda: ds.open("nowhere"), "not a result directory"),
        (lambda: ds.read_casts("none/*.cnv"), "none"),
    ],
)
def test_bad_input_raises_the_programs_message(call, message):
    with pytest.raises(ds.InputError, match=message):
        call()
    assert not Path("results").exists()


def test_warnings_point_at_the_users_line():
    with pytest.warns(ds.DielsweepWarning, match="no effect") as caught:
        ds.run(model="habitat", grid={"lambda": [0.1, 0.2]})
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_cases_from_a_frame_keep_every_digit_and_label(make):
    columns = {"site": ['#1 Plön, "north"', "007"], "latitude": [0.1 + 0.2, -1e-7]}
    columns["date"] = [datetime.date(2024, 2, 29), datetime.date(2017, 5, 3)]
    results = ds.run(model="continuous", cases={"file": make(columns), "labels": ["site"]}, fixed={"time_steps": 4})
    assert results.to_arrow(columns).to_pydict() == columns


def test_dates_of_numpy_and_pandas():
    days = pd.date_range("2017-05-01", periods=2, unit="ns")
    for dates in (days, days.values, list(days)):
        results = ds.run(model="continuous", grid={"date": dates}, fixed={"time_steps": 4})
        assert results.to_pandas()["date"].tolist() == days.tolist()


def test_water_and_tows_as_frames_equal_their_files():
    coordinator("init", "stations")
    casts, tows = (pd.read_csv(f"stations/{name}.csv", comment="#") for name in ("casts", "tows"))
    sweep = {"model": "habitat", "grid": {"b_max": [0.05, 0.5]}, "fixed": {"H": 1000}}
    from_file = ds.run(water="stations/casts.csv", out="file", **sweep)
    from_frame = ds.run(water=casts.set_index("depth [m]"), out="frame", **sweep)
    assert from_frame.to_arrow().equals(from_file.to_arrow())
    printed = json.loads(coordinator("fit", "file", "stations/tows.csv", "--json", "--where", "cast=gyre"))
    assert from_frame.fit(tows, where={"cast": "gyre"})["best"] == printed["best"]

    cleaned = ds.read_casts("stations/cast*.csv")
    assert cleaned["cast"].unique().tolist() == from_file.to_xarray()["cast"].values.tolist()
    again = ds.run(water=cleaned, out="cleaned", **sweep).to_pandas()["prey_depth_day"]
    assert again.tolist() == pytest.approx(from_file.to_pandas()["prey_depth_day"].tolist(), rel=0.05)


def test_a_game_as_a_dict():
    # The layers are all alike, so the krill spread evenly, and their fitness is k − 1.
    game = {
        "name": "alone",
        "parameters": {"k": 1},
        "species": {"krill": {"abundance": 1, "gain": "k", "loss": "krill"}},
    }
    assert ds.solve(game, k=3)["krill_fitness"] == pytest.approx(2)
    assert ds.run(model=game, grid={"k": [2, 5]}).to_pandas()["krill_fitness"].tolist() == pytest.approx([1, 4])
    assert ds.models(game).loc["k", "default"] == "1"
    assert "habitat" in ds.models()


INPUTS = {"b_max": (0.05, 1), "sigma": (0.3, 0.7), "N0": (2000, 8000)}


def sampled(**sample):
    vary = {name: {"from": low, "to": high} for name, (low, high) in INPUTS.items()}
    results = ds.run(model="habitat", sample={**sample, "vary": vary}, outputs=["scalars"])
    ours = results.sensitivity("predator_fitness").set_index("parameter")
    problem = {"num_vars": 3, "names": ours.index.tolist(), "bounds": [INPUTS[name] for name in ours.index]}
    rows = pd.read_csv(io.StringIO(coordinator("export", results.path, "--sample", "salib")))
    assert results.to_pandas(sample="salib")["point_id"].tolist() == rows["point_id"].tolist()
    return ours, problem, rows


@pytest.mark.parametrize("second_order", [False, True])
def test_salib_finds_the_same_sobol_indices(second_order):
    ours, problem, rows = sampled(design="sobol", n=256, second_order=second_order)
    theirs = sobol.analyze(problem, rows["predator_fitness"].to_numpy(), calc_second_order=second_order, seed=1)
    for index in ("S1", "ST"):
        assert ours[index].tolist() == pytest.approx(theirs[index], abs=1e-3)
    if second_order:
        assert ours[f"S2_{ours.index[1]}"].iloc[0] == pytest.approx(theirs["S2"][0, 1], abs=1e-3)


def test_salib_finds_the_same_morris_effects():
    ours, problem, rows = sampled(design="morris", n=20, levels=4)
    theirs = morris.analyze(problem, rows[problem["names"]].to_numpy(), rows["predator_fitness"].to_numpy(), seed=1)
    for index in ("mu", "mu_star", "sigma"):
        assert ours[index].tolist() == pytest.approx(list(theirs[index]), rel=1e-6)


def test_check_and_report():
    results = ds.run(model="habitat", grid={"b_max": [0.01, 1, 100], "sigma": [0.4, 0.6]}, out="grid")
    assert results.check(time="1m").set_index("output").loc["prey_fitness", "p90"] < 0.05
    report = results.report(x="b_max", at={"sigma": 0.6}, output=["max(overlap, 0.5)"])
    assert "max(overlap, 0.5)" in (report.path.parent / "figures/curves.svg").read_text()
    assert report._repr_html_().count("<") == 4  # the page is only the value of an attribute
