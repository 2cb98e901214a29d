"""What a report says in words and tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.errors import MizerError
from pymizer_io.model.show import facts_of_params, facts_of_sim, key_tables
from pymizer_io.model.sim import MizerSim, Subject, params_of
from pymizer_io.plots.report import markup
from pymizer_io.plots.report.markup import element, text
from pymizer_io.simulation import missing_functions
from pymizer_io.storage.r_objects import saved_by
from pymizer_io.summaries import get_biomass, get_ssb, get_yield

_MOST_ITEMS = 50
_UNITS = {
    "w_min": "g",
    "w_mat": "g",
    "w_inf": "g",
    "w_max": "g",
    "R_max": "1/year",
    "knife_edge_size": "g",
    "l25": "cm",
    "l50": "cm",
}


def in_words(value: Any, depth: int = 0) -> str:
    """A metadata entry, which may be any R value, as far as it is made of text and numbers."""
    if isinstance(value, str | int | float | np.generic):
        return "" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)
    if isinstance(value, Mapping):
        value = list(value.values())
    elif not isinstance(value, list | tuple):
        held = getattr(value, "values", value)  # of a table, a labelled array or an R vector
        value = list(held.flat[:_MOST_ITEMS]) if isinstance(held, np.ndarray) else held
    if not isinstance(value, list | tuple) or depth > 4:
        return ""
    parts = [in_words(item, depth + 1) for item in value[:_MOST_ITEMS]]
    return (", " if depth else "; ").join(filter(None, parts))


def title_of(subject: Subject) -> str:
    return in_words(params_of(subject).raw.metadata.get("title"))


def introduction(subject: Subject) -> str:
    """The description and the main facts, and what the model lacks."""
    params = params_of(subject)
    facts = facts_of_sim(subject) if isinstance(subject, MizerSim) else facts_of_params(subject)
    metadata = {name: in_words(value) for name, value in params.raw.metadata.items()}
    description, version = metadata.pop("description", ""), saved_by(params)
    listed = {
        "Kind": "A run (MizerSim)" if isinstance(subject, MizerSim) else "A model (MizerParams)",
        **{name.capitalize(): fact for name, fact in facts.items() if name != "title"},
        "Saved by": "" if version is None else f"mizer {version or 'before 2.3'}",
    }
    for name, entry in metadata.items():
        label = name.upper() if name in ("doi", "url") else name.capitalize()
        if name != "title":
            listed[f"{label} (metadata)" if label in listed else label] = entry
    parts = [
        element("p", text(description), kind="description") if description else "",
        markup.definitions(listed),
    ]
    if missing := missing_functions(params):
        why = "This model names functions or extensions that the file does not supply, so it cannot run here:"
        parts.append(element("div", element("p", why), markup.bullets(missing), kind="box lacking"))
    return "".join(parts)


def tables(subject: Subject) -> str:
    """Each species' totals and parameters, and the gears."""
    params, totals = params_of(subject), {}
    for heading, getter in (
        ("Biomass [g]", get_biomass),
        ("Spawning stock [g]", get_ssb),
        ("Yield [g/year]", get_yield),
    ):
        try:
            totals[heading] = getter(subject).values.reshape(-1, len(params.species))[-1]
        except MizerError:
            continue  # the plots of the same quantity say why
    when = f"time {subject.raw.time[-1]:g}" if isinstance(subject, MizerSim) else "the initial state"
    parts = [
        markup.folded(
            f"Totals at {when}", markup.table(pd.DataFrame({"Species": params.species} | totals)), True
        )
    ]
    for title, frame in key_tables(params).items():
        with_units = frame.rename(columns={name: f"{name} [{unit}]" for name, unit in _UNITS.items()})
        parts.append(markup.folded(title, markup.table(with_units), title.startswith("Species")))
    interaction = pd.DataFrame(params.raw.interaction, columns=params.species)
    interaction.insert(0, "Predator \\ prey", params.species, allow_duplicates=True)
    return "".join([*parts, markup.folded("Interaction", markup.table(interaction))])


def validation(result: Any) -> str:
    """A `Validation`: its verdict, its notes and each check."""
    checks = pd.DataFrame(
        {
            "Quantity": check.quantity,
            "Result": "agrees" if check.agrees else "differs",
            "Relative error": float(f"{check.error:.2g}"),
            "Tolerance": check.tolerance,
            "Largest at": check.place,
        }
        for check in result.checks
    )
    verdict = element("p", text(result.summary), kind=f"box {'agrees' if result.agrees else 'differs'}")
    return (
        verdict
        + markup.bullets(result.notes)
        + markup.folded("Each check", markup.table(checks), not result.agrees)
    )
