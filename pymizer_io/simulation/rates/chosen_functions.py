"""Which function a model uses for each job, and which of them are not available."""

from dataclasses import dataclass

from pymizer_io.model.internals import classes_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.sim import MizerSim, params_of
from pymizer_io.model.slots import STOCK_RATES_FUNCS
from pymizer_io.simulation import registry, thermizer


@dataclass(frozen=True)
class Choices:
    rates: dict[str, str]  # by mizer's name for the rate
    resource: str
    native_thermizer: set[str]  # therMizer's functions that run natively
    users: list[str]  # every other function that is not mizer's own, registered or not
    unknown_extensions: list[str]
    further_rates: dict[str, str]  # entries of rates_funcs that only a user's Rates function calls

    @property
    def missing(self) -> list[str]:
        return [name for name in self.users if registry.find(name) is None]

    def require_all(self) -> None:
        """Refuse a model that cannot run, naming all that it lacks."""
        if self.missing or self.unknown_extensions:
            raise registry.missing_error(self.missing, self.unknown_extensions)


def choices_of(params: MizerParams) -> Choices:
    raw = params.raw
    rates = {rate: raw.rates_funcs[rate] for rate in STOCK_RATES_FUNCS}
    unknown = []
    for extension in dict.fromkeys([*classes_of(params), *raw.extensions]):
        replaced = registry.extension_rates(extension)
        if replaced is None and extension == thermizer.EXTENSION:
            replaced = thermizer.class_rates(params)
        if replaced is None:
            unknown.append(extension)
        else:
            # As in R, a class acts only on rates that the model has left at their defaults.
            rates |= {rate: name for rate, name in replaced.items() if rates[rate] == STOCK_RATES_FUNCS[rate]}
    components = (*raw.other_dynamics.values(), *raw.other_encounter.values(), *raw.other_mort.values())
    further = {rate: name for rate, name in raw.rates_funcs.items() if rate not in rates}
    jobs = [
        *rates.items(),
        *further.items(),
        ("resource", raw.resource_dynamics),
        *(("component", name) for name in components),
    ]
    native = {name for job, name in jobs if _is_native_thermizer(params, job, name)}
    users = [name for _, name in jobs if name not in native and not registry.is_stock(name)]
    return Choices(rates, raw.resource_dynamics, native, list(dict.fromkeys(users)), unknown, further)


def _is_native_thermizer(params: MizerParams, job: str, name: str) -> bool:
    """Authors use these names too: without therMizer's data, the function is not therMizer's."""
    expected = thermizer.PLANKTON if job == "resource" else thermizer.RATE_FUNCTIONS.get(job)
    return name == expected and thermizer.has_forcing(params) and registry.find(name) is None


def missing_functions(params: MizerParams | MizerSim) -> list[str]:
    """Return the names of the functions and extensions that the model needs for a run and that are absent."""
    choices = choices_of(params_of(params))
    return choices.missing + choices.unknown_extensions
