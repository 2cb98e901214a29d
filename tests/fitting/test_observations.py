"""Observations in every layout are read alike, and each is compared with the right total of the run."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pymizer_io as mz

SERIES = [("Pike", 1990, 1990, 5), ("Pike", 1991, 1991, 6.5), ("Smelt", 1991, 1991, 7)]


def read(case, source, tmp_path=None, quantity="yield"):
    if isinstance(source, str):
        (tmp_path / "seen.csv").write_text(source)
        source = tmp_path / "seen.csv"
    return mz.read_observations(source, quantity, case.truth)


def listed(rows):
    return sorted(rows[["species", "start", "end", "value"]].itertuples(index=False, name=None))


WIDE = pd.DataFrame({"Pike": [5, 6.5], "Smelt": [np.nan, 7]}, [1990, 1991])


@pytest.mark.filterwarnings("ignore::pymizer_io.MizerNotice")
@pytest.mark.parametrize(
    "source",
    [
        '"","Pike","Smelt"\n"1990",5,NA\n"1991",6.5,7\n',
        "Catches\n\nYear;pike;SMELT;Remarks\n1991;6,5;7;revised\n1990;5;;\n",
        '"","year","species","catch"\n1,1990,Pike,5\n2,1991,Pike,6.5\n3,1991,Smelt,7\n',
        "species,X1990,X1991\nPike,5,6.5\nSmelt,NA,7\n",
        ",1990,1991\nPike,5,6.5\nSmelt,,7\n",
        "time,species,ssb,yield\n1990,Pike,1,5\n1991,Pike,1,6.5\n1991,Smelt,1,7\n",
        "time,species,amount\n1990,Pike,5\n1991,Pike,6.5\n1991,Smelt,7\n",
        "Var1,Var2,Freq\n1990,Pike,5\n1991,Pike,6.5\n1991,Smelt,7\n",
        WIDE,
        WIDE.T,
        WIDE.rename_axis(index="time", columns="species").stack(),
        xr.DataArray(WIDE),
        xr.DataArray(WIDE, dims=("time", "species")).T,
    ],
)
def test_layouts(case, tmp_path, source):
    rows = read(case, source, tmp_path)
    assert listed(rows) == SERIES
    pd.testing.assert_frame_equal(read(case, rows), rows)


@pytest.mark.parametrize(
    "source",
    [
        {"Pike": 5, "Smelt": 7},
        pd.DataFrame({"Pike": [5], "Smelt": [7]}),
        '"","Pike","Smelt"\n"1",5,7\n',
        "species,yield_observed\nPike,5\nPerch,NA\nSmelt,7\n",
    ],
)
def test_averages(case, tmp_path, source):
    rows = read(case, source, tmp_path)
    assert rows[["species", "value"]].to_numpy().tolist() == [["Pike", 5], ["Smelt", 7]]
    assert rows["start"].isna().all()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,Pike,Pyke\n1990,1,2\n", 'row 1: species "Pyke" is not in the model'),
        ("year,Pike\n1990,-999\n", "row 2: .* is -999"),
        ("year,Pike\n1990,1\n1990,2\n", "row 3: .* twice .* row 2"),
        ("year,Pike\n1990,1\nTotal,2\n", 'row 3: "Total" is no time'),
        ("year,Pike\n1995-1990,1\n", "is no time"),
        ("Pike,Smelt\n1,2\n3,4\n", "no column of times"),
        ("year,Cod\n1990,1\n", "no species of the model"),
        ("year,species,ssb\n1990,Pike,1\n", "no column holds the yield"),
        ("species,catch,landings\nPike,1,2\n", "could be the column of values"),
        ("species,start,catch\nPike,1990,2\n", 'both "start" and "end"'),
        ("species,gear,catch\nPike,Nett,2\n", 'gear "Nett" is not in the model'),
    ],
)
def test_refusals(case, tmp_path, text, words):
    with pytest.raises(mz.MizerError, match=words):
        read(case, text, tmp_path)


def test_each_quantity_with_and_without_cutoffs(case):
    sim, cut = case.sim, {"Smelt": 20, "Perch": 300, "Pike": 2000}
    above = sim.replace(n=sim.n * mz.get_size_range_array(case.truth, min_w=cut))
    getters = {"biomass": mz.get_biomass, "ssb": mz.get_ssb, "number": mz.get_n, "yield": mz.get_yield}
    getters["yield_gear"] = lambda run: (by_gear := mz.get_yield_gear(run)).where(by_gear > 0)
    for run, cutoffs in ((sim, None), (above, dict.fromkeys(getters, cut))):
        fit = case.compare({key: get(run) for key, get in getters.items()}, cutoffs=cutoffs)
        assert len(fit.observations) == 5 * (4 * 3 + 4)
        assert fit.cost < 1e-20


@pytest.mark.filterwarnings("error::pymizer_io.MizerNotice")
def test_periods_times_between_saves_and_two_cutoffs_for_one_species(case):
    fine = mz.project(case.truth, case.effort, dt=0.25, t_save=0.5)
    small, large = (mz.get_biomass(fine, min_w=w).sel(species="Pike") for w in (1, 2000))
    table = {"species": "Pike", "time": [2003.5, 2003.5, "2000-2002"], "cutoff": [1, 2000, 1]}
    values = [small.sel(time=2003.5), large.sel(time=2003.5), small.sel(time=[2000, 2001, 2002]).mean()]
    fit = case.compare({"biomass": pd.DataFrame(table | {"value": np.array(values)})})
    assert fit.cost < 1e-20
    assert fit.sim.time.values.tolist() == [2000, 2001, 2002, 2003, 2003.5, 2004]
    assert case.compare({"yield": case.catch.mean("time")}).cost < 1e-20


def test_with_constant_effort_the_observations_give_the_runs_span(case):
    biomass = mz.get_biomass(mz.project(case.truth, t_start=1990, t_max=2, dt=0.25))
    for observed in (biomass, biomass.assign_coords(time=[0, 1, 2])[1:]):
        fit = case.compare({"biomass": observed}, effort=None)
        assert (len(fit.sim.time), fit.cost < 1e-20) == (3, True)


def test_units(case):
    tonnes, counts = (case.catch / 1e6).to_pandas(), mz.get_n(case.sim) / 1e6
    assert case.compare({"yield": tonnes, "number": mz.get_n(case.sim)}, unit="tonnes").cost < 1e-20
    assert case.compare({"number": counts}, unit={"number": "millions"}).cost < 1e-20
    assert case.compare({"yield": (case.catch / 1e3).assign_attrs(units="kg/year")}).cost < 1e-20
    with pytest.warns(mz.MizerNotice, match='own unit, "1000 t"'):
        assert case.compare({"yield": (tonnes / 1e3).add_suffix(" (1000 t)")}, unit="kg").cost < 1e-20
    with pytest.warns(mz.MizerWarning, match=r"about 1e\+06 times that observed"):
        case.compare({"yield": tonnes})


def test_weights_multiply(case):
    table = pd.DataFrame({"time": 2000, "species": ["Smelt", "Pike"], "weight": [3, 5]})
    table["value"] = case.biomass[0, [0, 2]].values * np.exp([1, 2])
    fit = case.compare({"biomass": table}, weights={"biomass": {"Pike": 0.5}})
    assert fit.cost == pytest.approx(3 * 1 + 5 * 0.5 * 4)
    np.testing.assert_allclose(fit.observations["log_ratio"], [-1, -2])


def test_a_cutoff_in_the_species_table_counts_only_when_asked_for(case):
    model = mz.edit_species(case.truth, "Pike", biomass_cutoff=2000)
    with pytest.warns(mz.MizerNotice, match="biomass_cutoff"):
        assert case.compare({"biomass": case.biomass}, params=model).cost < 1e-20
    mean = mz.get_biomass(case.sim.replace(params=model), use_cutoff=True).mean("time")
    table = model.species_params.assign(biomass_observed=mean)
    with pytest.warns(mz.MizerNotice, match="is not read"):
        assert case.compare({"biomass": table}, params=model).cost < 1e-20


def test_what_the_model_cannot_meet_is_named_and_left_out(case):
    effort = case.effort.assign(Net=[1, 0, 0, 1, 1])
    rows = [
        ("Smelt", "", 2000, 1e9, 0),
        ("Perch", "", 2001, 1e9, 0),  # the line still takes it
        ("Smelt", "", 2001, 1e9, 0),
        ("Smelt", "", 2002, 1e9, 0),
        ("Perch", "Net", 2001, 1e9, 0),
        ("Pike", "Net", 2000, 1e9, 0),
        ("Pike", "", 2005, 1e9, 0),
        ("Pike", "", 2001, 0, 0),
        ("Smelt", "", 2003, 1e9, 500),
    ]
    table = pd.DataFrame(rows, columns=["species", "gear", "time", "value", "cutoff"])
    with pytest.warns(
        mz.MizerWarning, match=r"4 \(a catch with no fishing effort\): yield of Smelt in 2001 to 2002"
    ):
        fit = case.compare({"yield": table}, effort=effort, unit="g")
    assert len(fit.observations) == 2
    assert [reason.split()[0] for reason in fit.left_out["reason"]] == [*"aaaa", "outside", "zero,", "cutoff"]
