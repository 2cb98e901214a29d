"""An R function that a native run can call, with the arguments that mizer would give it."""

import inspect
import keyword
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pymizer_engine.rates import CHAIN
from pymizer_io import rds
from pymizer_io.errors import MizerError
from pymizer_io.model.internals import axes_of, cache_of
from pymizer_io.model.params import MizerParams
from pymizer_io.model.values import unlabelled
from pymizer_io.r import session, values
from pymizer_io.simulation.rates.chosen_functions import choices_of
from pymizer_io.storage import r_objects as saved


class RFunction:
    """The function of this name in R's global environment. It is called by keyword."""

    def __init__(self, name: str) -> None:
        self.name = self.__name__ = name
        self._formals: dict[str, bool] | None = None

    def __repr__(self) -> str:
        return f"<R function {self.name}>"

    @property
    def formals(self) -> dict[str, bool]:
        """For each argument, whether it has a default."""
        if self._formals is None:
            found = session.run("has_defaults", rds.Character(self.name), doing="In R")
            self._formals = dict(zip(found.names or (), map(bool, found.values), strict=True))
        return self._formals

    @property
    def __signature__(self) -> inspect.Signature:
        """Kernels and selectivities are given the table columns that their arguments name."""
        named = [_Argument(name, optional) for name, optional in self.formals.items() if name != "..."]
        rest = [inspect.Parameter("_dots", inspect.Parameter.VAR_KEYWORD)] * ("..." in self.formals)
        return inspect.Signature(named + rest)

    def __call__(self, **arguments: Any) -> Any:
        params = arguments.pop("params", None)
        if not isinstance(params, MizerParams):
            return self._run(saved.to_r(arguments if params is None else arguments | {"params": params}))
        rates_fns = arguments.pop("rates_fns", None) or {}
        has_table = arguments.get("species_params") is not None and "rdi" in arguments
        if has_table and arguments["species_params"].equals(params.raw.species_params):
            del arguments["species_params"]  # R's own copy has the classes and column types that R expects
        is_share = "component" in arguments and "rates" not in arguments
        if is_share and not {"t", "..."} & self.formals.keys():
            arguments.pop("t", None)  # written for a mizer that gave no time to a share of encounter
        keys = {rate.name: key for key, rate in CHAIN.items()}
        plan = {
            "first": not (is_share or "rdi" in arguments or "params" in self.formals),
            "table": has_table and "species_params" not in arguments,
            "rates": rds.Character(list(rates_fns)),
            "keys": rds.Character([keys.get(rate, rate) for rate in rates_fns]),
        }
        asked = _Asked(params, rates_fns)
        try:
            answer = session.callback(asked.answer) if rates_fns else None
            result = self._run(saved.to_r(arguments), _bound(params).live, saved.to_r(plan), answer)
        except MizerError:
            if asked.failure:
                raise asked.failure from None
            raise
        return _shaped(result, _bound(params).jobs.get(self.name), params)

    def _run(self, *arguments: Any) -> Any:
        return saved.to_python(
            session.run("call_sourced", rds.Character(self.name), *arguments, doing="In R")
        )


class _Argument(inspect.Parameter):
    """A parameter under any name that R allows, such as `lambda` or `l.50`."""

    def __init__(self, name: str, optional: bool) -> None:
        is_usual = name.isidentifier() and not keyword.iskeyword(name)
        super().__init__(
            name if is_usual else "_", self.KEYWORD_ONLY, default=None if optional else self.empty
        )
        self._name = name


@dataclass(frozen=True)
class _Bound:
    live: session.Live
    jobs: dict[str, str]  # for each function, what it returns: a key of the chain, "n_pp" or "rates"


def _bound(params: MizerParams) -> _Bound:
    """A model crosses to R once, not at every step."""
    if "r" not in cache_of(params):
        choices = choices_of(params)
        jobs = {choices.rates[rate.name]: key for key, rate in CHAIN.items()}
        jobs |= {choices.resource: "n_pp", choices.rates["Rates"]: "rates"}
        cache_of(params)["r"] = _Bound(values.to_r(params), jobs)
    return cache_of(params)["r"]


def _shaped(result: Any, job: str | None, params: MizerParams) -> Any:
    """R makes no distinction between a number, a vector and a matrix of one row or column."""
    if job == "rates" and isinstance(result, Mapping):
        return {key: _shaped(value, key if key in CHAIN else None, params) for key, value in result.items()}
    if job in (None, "rates") or not isinstance(result, int | float | np.ndarray):
        return result
    shape, array = axes_of(params).shape(CHAIN[job].dims if job in CHAIN else ("w_full",)), np.asarray(result)
    if array.size == np.prod(shape) and (array.ndim < 2 or array.size in array.shape):
        return array.reshape(shape, order="F")
    return np.broadcast_to(array.ravel(), shape) if job == "rdd" and array.size == 1 else result


class _Asked:
    """Answers an R Rates function that calls the other rates, so that those still run natively."""

    def __init__(self, params: MizerParams, rates_fns: Mapping[str, Callable[..., Any]]) -> None:
        self._params, self._rates_fns = params, rates_fns
        self.failure: BaseException | None = None

    def answer(self, question: rds.List) -> rds.RValue:
        try:
            rate, given, changed = question.values
            known = unlabelled(saved.to_python(given))
            for key in known.keys() & {"effort", "rdi"}:
                known[key] = np.atleast_1d(known[key]).astype(float)
            params = self._params if changed is None else saved.from_r_object(changed)
            return saved.to_r(self._rates_fns[rate.values[0]](params, **known))
        except BaseException as error:  # it cannot pass through R, so it is raised again on the far side
            self.failure = error
            return rds.Character(str(error))
