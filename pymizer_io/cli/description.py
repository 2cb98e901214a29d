"""What `info` and `build` say of a model or a run, as plain data and as text."""

from contextlib import suppress
from typing import Any

import pymizer_io as mz
from pymizer_io.cli.printing import plain, print_table, say

_COLUMNS = {
    "w_min": "w_min (g)",
    "w_mat": "w_mat (g)",
    "w_max": "w_max (g)",
    "beta": "beta",
    "sigma": "sigma",
    "erepro": "erepro",
    "R_max": "R_max",
}


def described(subject: Any) -> dict[str, Any]:
    """The facts, without calling any of the model's functions. Biomass is that of a run's last time."""
    from pymizer_io.model.sim import params_of
    from pymizer_io.simulation.extending.quantities import spectra_of
    from pymizer_io.simulation.rates.chosen_functions import choices_of

    params = params_of(subject)
    raw, is_run = params.raw, subject is not params
    effort = subject.raw.effort if is_run else raw.initial_effort[None]
    biomass = mz.get_biomass(subject).values
    table = raw.species_params[[column for column in _COLUMNS if column in raw.species_params]]
    choices, spectra = choices_of(params), dict[str, Any]()
    with suppress(
        KeyError, TypeError, ValueError
    ):  # a state that does not fit its model, which a run refuses by name
        spectra = spectra_of(params, raw.initial_n_other)
    facts = {
        "kind": type(subject).__name__,
        **{
            key: text if isinstance(text := raw.metadata.get(key), str) else None
            for key in ("title", "description")
        },
        "sizes": {"bins": len(raw.w), "min_w": raw.w[0], "max_w": raw.w[-1]},
        "resource": {"dynamics": raw.resource_dynamics, "bins": len(raw.w_full), "min_w": raw.w_full[0]},
        "species": [
            {"species": name, **{key: table[key].iloc[i] for key in table}, "biomass": total}
            for i, (name, total) in enumerate(
                zip(params.species, biomass[-1] if is_run else biomass, strict=True)
            )
        ],
        "gears": [
            {
                "gear": gear,
                "min_effort": effort[:, i].min(),
                "max_effort": effort[:, i].max(),
                "species": [name for name, q in zip(params.species, raw.catchability[i], strict=True) if q],
            }
            for i, gear in enumerate(params.gears)
        ],
        "components": list(raw.other_dynamics),
        "spectra": list(spectra),
        "functions": choices.users + sorted(choices.native_names()),
        "extensions": choices.extensions,
        "doubts": choices.doubts,
        "missing": mz.missing_functions(params),
    }
    if is_run:
        time = subject.raw.time
        facts["run"] = {"start_time": time[0], "end_time": time[-1], "saves": len(time), **subject.sim_params}
    return facts


def print_description(facts: dict[str, Any]) -> None:
    sizes, resource, run = facts["sizes"], facts["resource"], facts.get("run")
    lines = {
        "File": facts.get("file"),
        "Object": facts.get("name"),
        "Kind": "a run (MizerSim)" if run else "a model (MizerParams)",
        "Title": facts["title"],
        "Description": " ".join((facts["description"] or "").split()),
        "Saved by": facts.get("saved_by") and f"mizer {facts['saved_by']}",
        "Time": run and f"{run['start_time']:.10g} to {run['end_time']:.10g}, saved {run['saves']} times",
        "Steps": run and ", ".join(f"{key} {run[key]}" for key in ("method", "dt") if key in run),
        "Sizes": f"{sizes['bins']} bins from {sizes['min_w']:.3g} to {sizes['max_w']:.3g} g",
        "Resource": f"{resource['dynamics']}, {resource['bins']} bins from {resource['min_w']:.3g} g",
        "Components": ", ".join(facts["components"]),
        "Spectra": ", ".join(facts["spectra"]),
        "Functions": ", ".join(facts["functions"]),
        "Extensions": ", ".join(facts["extensions"]),
        "Not run as": "; ".join(f"{name}: {why}" for name, why in facts["doubts"].items()),
        "To run, needs": ", ".join(facts["missing"]),
        "To port them": facts["missing"] and "pymizer-io starter writes a Python file to fill in",
    }
    for label, text in lines.items():
        if text:
            say(f"{label:<15}{plain(text)}")
    headings = {"species": "Species", **_COLUMNS, "biomass": "Last biomass (g)" if run else "Biomass (g)"}
    say()
    print_table(
        [headings[key] for key in facts["species"][0]], [list(row.values()) for row in facts["species"]]
    )
    if facts["gears"]:
        say()
        everything = len(facts["species"])
        print_table(["Gear", "Effort", "Catches"], [_gear_row(gear, everything) for gear in facts["gears"]])


def _gear_row(gear: dict[str, Any], n_species: int) -> list[str]:
    low, high = (f"{gear[key]:.4g}" for key in ("min_effort", "max_effort"))
    catches = "every species" if len(gear["species"]) == n_species > 1 else ", ".join(gear["species"])
    return [gear["gear"], low if low == high else f"{low} to {high}", catches or "nothing"]
