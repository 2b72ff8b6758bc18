import json
import subprocess

import cf_units
import dielsweep as ds
import netCDF4
import numpy as np
import pytest
import xarray as xr
from conftest import coordinator

CASES = {"rows": [{"sigma": 0.4, "sea area": "Øresund"}, {"sigma": 0.6, "sea area": "北"}], "labels": ["sea area"]}
SWEEPS = {
    "one point": {"model": "twolayer"},
    "unsorted, refined and excluded": {
        "model": "habitat",
        "grid": {"b_max": [1, 0.01, 100], "sigma": [0.6, 0.4]},
        "exclude": "b_max > 10 and sigma < 0.5",
        "refine": {"along": "b_max"},
        "outputs": ["profiles", "strategies"],
    },
    "layers": {"model": "habitat", "grid": {"M": [4, 6], "H": [200, 300]}, "outputs": ["profiles", "strategies"]},
    "no depths": {"model": "habitat", "grid": {"M": [4, 6]}, "outputs": ["scalars", "strategies"]},
    "casts, cases and a sample": {
        "model": "habitat",
        "water": "stations/casts.csv",
        "cases": CASES,
        "sample": {"design": "morris", "n": 6, "vary": {"N0": {"from": 10, "to": 1e4}, "P0": {"from": 1, "to": 2}}},
    },
    "a case for each cast": {
        "model": "continuous",
        "water": "stations/casts.csv",
        "cases": {"rows": [{"cast": "gyre", "cloud": 1}, {"cast": "slope", "cloud": 9}], "labels": ["cast"]},
        "fixed": {"time_steps": 6},
    },
    "choices and large integers": {"model": "foodchain", "grid": {"variant": ["C", "A"], "seed": [1, 2**53]}},
    "fields": {"model": "continuous", "grid": {"time_steps": [4, 6]}, "outputs": ["profiles", "fields"]},
    "failures and booleans": {"model": "twolayer", "grid": {"tau_v": [5, 10, 15], "beta_s": [10, 1e308]}},
}


def export(sweep):
    coordinator("init", "stations")
    results = ds.run(**sweep)
    coordinator("export", results.path, "-o", "out.nc")
    return results


def stored_value(variable, element):
    """Reads one point's value back into the form that a row has."""
    value = variable.isel({name: i for name, i in element.items() if name in variable.dims}).values
    if value.dtype.kind == "M":
        return value.astype("datetime64[D]").item()
    if value.dtype.kind in "OU":
        return value.item() or None
    values = value[~np.isnan(value)].tolist()
    if "flag_meanings" in variable.attrs:
        words = variable.attrs["flag_meanings"].split()
        values = [{"false": False, "true": True}.get(words[int(v)], words[int(v)]) for v in values]
    return (values if value.ndim else values[0]) if values else None


@pytest.mark.parametrize("name", SWEEPS)
def test_the_array_holds_every_value_of_every_row_and_follows_cf(name):
    results = export(SWEEPS[name])
    array = xr.load_dataset("out.nc")
    rows = {row["point_id"]: row for row in results.to_arrow(unrefined=True).to_pylist()}
    ids = array["point_id"]
    assert set(ids.values.flat) - {""} == set(rows)
    variables = {variable.attrs.get("original_name", key): variable for key, variable in array.variables.items()}
    for position in np.ndindex(ids.shape):
        element = dict(zip(ids.dims, position, strict=True))
        if not ids.values[position]:
            assert stored_value(variables["status"], element) is None
            continue
        for column, value in rows[ids.values[position]].items():
            if column not in array.dims or value is not None:  # a failed point shares the others' axes
                assert (stored_value(variables[column], element) if column in variables else None) == value, column
    assert json.loads(array.attrs["sweep"])["model"] == SWEEPS[name]["model"]
    check = subprocess.run(["compliance-checker", "-t", "cf:1.11", "-c", "strict", "out.nc"], capture_output=True)
    assert check.returncode == 0, check.stdout.decode()


def test_labels_select_the_points_that_they_name():
    array = export(SWEEPS["unsorted, refined and excluded"]).to_xarray()
    assert array["prey_day"].sizes == {"b_max": 3, "sigma": 2, "depth": 30}
    assert array["b_max"].values.tolist() == [0.01, 1, 100]
    point, row = array.sel(b_max=1, sigma=0.4), ds.solve("habitat", b_max=1, sigma=0.4)
    assert point["prey_day"].values.tolist() == row["prey_day"]
    assert point["prey_strategy"].sum("depth_night").values == pytest.approx(row["prey_day"])
    assert array["prey_fitness"].sel(b_max=100, sigma=0.4).isnull()


def test_depth_runs_along_layers_where_it_differs():
    array = export(SWEEPS["layers"]).to_xarray(["prey_day", "prey_strategy"])
    assert array["depth"].dims == ("M", "H", "layer")
    point = array.sel(M=4, H=200)
    np.testing.assert_array_equal(point["depth"], [25, 75, 125, 175, np.nan, np.nan])
    assert point["prey_strategy"].sum("layer_night").values[:4] == pytest.approx(point["prey_day"].values[:4])


def test_dates_and_the_time_of_day():
    sweep = {"model": "continuous", "grid": {"date": ["1800-01-01", "2024-02-29"]}, "fixed": {"time_steps": 4}}
    array = export(sweep).to_xarray()
    row = ds.solve("continuous", date="2024-02-29", time_steps=4)
    assert array["depth_limit"].sel(date="2024-02-29", time=row["time"][2]) == row["depth_limit"][2]


def test_netcdf4_and_r_read_it():
    results = export(SWEEPS["casts, cases and a sample"])
    rows = results.to_pandas(sample="salib")
    with netCDF4.Dataset("out.nc") as file:
        assert file["prey_day"].dimensions == ("cast", "case", "sample", "depth")
        assert file["prey_fitness"][:].ravel().tolist() == rows["prey_fitness"].tolist()
        assert file["sea_area"][:].tolist() == ["Øresund", "北"]
    code = """f <- ncdf4::nc_open("out.nc"); get <- function(name) ncdf4::ncvar_get(f, name)
cat(get("cast"), sprintf("%.17g", c(get("prey_day"))), is.na(get("food_ref")[1]), sep = "\n")"""
    lines = subprocess.run(["Rscript", "-e", code], check=True, capture_output=True, text=True).stdout.split()
    assert lines[:3] == rows["cast"].unique().tolist()
    assert list(map(float, lines[3:-1])) == np.concatenate(rows["prey_day"].tolist()).tolist()


# Each unit as people write it, with its value in SI units. None marks one that must be left untranslated.
UNITS = {
    "m³/day": (1 / 86400, "m3/s"),
    "1/(m²·day)": (1 / 86400, "m-2 s-1"),
    "m³/(g C·day)": (1000 / 86400, "m3 kg-1 s-1"),
    "mgC m^-2 d^-1": (1e-6 / 86400, "kg m-2 s-1"),
    "µmol/kg": (1e-6, "mol/kg"),
    "ind/m3/h": (1 / 3600, "m-3 s-1"),
    "km per hour": (1 / 3.6, "m/s"),
    "°C/m": (1, "K/m"),
    "°C": (274.15, "K"),
    "log₁₀ lx": (10, "lx"),
    "%": (0.01, "1"),
    "g/m day": None,
    "C": None,
    "fish/net": None,
    "10 m": None,
    "m/(s": None,
}


def test_units_mean_the_same_to_udunits():
    names = [f"y{i}" for i in range(len(UNITS))]
    outputs = {name: {"unit": unit} for name, unit in zip(names, UNITS, strict=True)}
    array = ds.run(model={"script": lambda x=1.0: dict.fromkeys(names, x), "outputs": outputs}).to_xarray()
    for name, (unit, si) in zip(names, UNITS.items(), strict=True):
        attributes = array[name].attrs
        assert attributes["original_units"] == unit
        if si is None:
            assert "units" not in attributes
        else:
            assert cf_units.Unit(attributes["units"]).convert(1.0, si[1]) == pytest.approx(si[0]), unit
