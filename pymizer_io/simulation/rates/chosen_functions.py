"""Which function a model uses for each job, and which of them are not available."""

from dataclasses import dataclass

from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, params_of
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation import registry
from pymizer_io.simulation.extending.declaration import Equation
from pymizer_io.simulation.extending.recognising import jobs_of, recognised, recorded_extensions


@dataclass(frozen=True)
class Choices:
    rates: dict[str, str]  # by mizer's name for the rate
    resource: str
    native: dict[tuple[str, str], tuple[str, Equation]]  # by job and name: the extension and its equation
    changes: dict[str, list[tuple[str, Equation]]]  # by rate: what extensions make of it, innermost first
    users: list[str]  # every other function that is not mizer's own, registered or not
    unknown_extensions: list[str]
    doubts: dict[str, str]  # why an extension would not take the model
    further_rates: dict[str, str]  # entries of rates_funcs that only a user's Rates function calls

    @property
    def missing(self) -> list[str]:
        return [name for name in self.users if registry.find(name) is None]

    @property
    def extensions(self) -> list[str]:
        """The extensions whose equations run."""
        changing = (name for changes in self.changes.values() for name, _ in changes)
        return list(dict.fromkeys([*(name for name, _ in self.native.values()), *changing]))

    def native_names(self, extension: str | None = None) -> set[str]:
        """The functions that run as equations, of one extension or of all."""
        return {name for (_, name), (owner, _) in self.native.items() if extension in (None, owner)}

    def require_all(self) -> None:
        """Refuse a model that cannot run, naming all that it lacks."""
        if self.missing or self.unknown_extensions:
            raise registry.missing_error(self.missing, self.unknown_extensions, self.doubts)


def choices_of(params: MizerParams) -> Choices:
    raw, (declarations, doubts), record = params.raw, recognised(params), recorded_extensions(params)
    rates = {rate: raw.rates_funcs[rate] for rate in STOCK_RATES_FUNCS}
    # As in R, a class acts only on rates that the model has left at their defaults.
    defaults = {rate for rate in rates if rates[rate] == STOCK_RATES_FUNCS[rate]}
    ported = {name: own for name in record if (own := registry.extension_rates(name)) is not None}
    acting = {name: each for name, each in declarations.items() if name not in ported}
    for name in reversed([*record, *acting]):
        replaced = acting[name].replaces if name in acting else ported.get(name, {})
        rates |= {rate: function for rate, function in replaced.items() if rate in defaults}
    further = {rate: name for rate, name in raw.rates_funcs.items() if rate not in rates}
    jobs = [(job, rates.get(job, name)) for job, name in jobs_of(params)]
    jobs += [call for each in declarations.values() for call in each.calls]
    offered = {
        (job, name): (extension, each.functions[job][name])
        for job, name in jobs
        for extension, each in declarations.items()
        if name in each.functions.get(job, ()) and registry.find(name) is None
    }
    if ("Rates", rates["Rates"]) in offered:
        rates["Rates"] = STOCK_RATES_FUNCS["Rates"]
    changes: dict[str, list[tuple[str, Equation]]] = {}
    for extension, each in reversed(acting.items()):
        for rate, equation in each.rates.items():
            if rate in defaults or (rate in each.over_named and (rate, rates[rate]) in offered):
                changes.setdefault(rate, []).append((extension, equation))
    users = dict.fromkeys(
        name for job, name in jobs if (job, name) not in offered and not registry.is_stock(name)
    )
    unknown = [name for name in record if name not in ported and name not in declarations]
    native = {key: (extension, equation) for key, (extension, equation) in offered.items() if equation}
    return Choices(rates, raw.resource_dynamics, native, changes, list(users), unknown, doubts, further)


def missing_functions(params: MizerParams | MizerSim) -> list[str]:
    """Return the names of the functions and extensions that the model needs for a run and that are absent."""
    choices = choices_of(params_of(params))
    return choices.missing + choices.unknown_extensions
