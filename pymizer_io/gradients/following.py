"""From varied parameters to the engine's arrays, in plain array code that numpy and JAX both run.

The setters do the same with tables and checks, which JAX cannot follow. `probing` holds the two together.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from inspect import signature
from typing import Any

import numpy as np

from pymizer_engine import flux
from pymizer_engine.ageing import von_bertalanffy_age
from pymizer_engine.encounter import prey_encounter
from pymizer_engine.forcing import thermal_parameters
from pymizer_engine.formulas import feeding, maturation, power_laws, prey_preference, selection
from pymizer_engine.kernels import FullKernel, RatioKernels
from pymizer_engine.model import Array, State
from pymizer_io.ensemble.variations import Change, parameter_named
from pymizer_io.model.edition import defaults_edition
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.completion.feeding_defaults import CRITICAL_FEEDING_LEVEL, FEEDING_LEVEL
from pymizer_io.parameters.completion.gears import species_rows
from pymizer_io.parameters.completion.species import WEIGHT_AND_LENGTH
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.kernels import kernel_values
from pymizer_io.parameters.setters.external import Z0PRE
from pymizer_io.simulation.engine_model import species_column
from pymizer_io.simulation.extending.quantities import variables_of
from pymizer_io.simulation.rates.dispatch import Dispatch
from pymizer_io.simulation.rates.state import known_at

_GAPS = {"f0": FEEDING_LEVEL, "fc": CRITICAL_FEEDING_LEVEL, "t0": 0.0}
_FIELDS = {
    **{name: name for name in ("interaction", "interaction_resource", "search_vol", "intake_max", "alpha")},
    **{name: name for name in ("metab", "psi", "maturity", "erepro", "ext_encounter", "ext_diffusion")},
    **{name: name for name in ("selectivity", "catchability", "kernels")},
    **{"mu_b": "ext_mort", "rr_pp": "resource_rate", "cc_pp": "resource_capacity"},
}


@dataclass(frozen=True, eq=False)
class Follower:
    """`params` is a model to which the setters have made `changes`, so its tables say what is given."""

    params: MizerParams
    changes: Sequence[Change]

    @cached_property
    def draft(self) -> Draft:
        return Draft(self.params)

    def __call__(self, values: Mapping[str, Any]) -> tuple[Dispatch, State]:
        """The model and its initial state, with other values for the same entries."""
        moved: dict[str, Any] = {}

        def put(arrays: bool) -> None:
            for parameter, where, _ in self.changes:
                if parameter.home != "extension" and (parameter.home == "array") == arrays:
                    moved[parameter.name] = np.where(where, values[parameter.name], current(parameter.name))

        def current(name: str) -> Any:
            return moved[name] if name in moved else self._own(name)

        # An extension's names are kept apart, since it may have a "kappa" of its own.
        declared = {
            each.name: np.where(where, values[each.name], each.values(self.params))
            for each, where, _ in self.changes
            if each.home == "extension"
        }
        put(arrays=False)
        for weight, length in WEIGHT_AND_LENGTH:
            if length in moved and weight not in moved:
                [where] = (each.where for each in self.changes if each.parameter.name == length)
                implied = power_laws.weight_of(moved[length], current("a"), current("b"))
                moved[weight] = np.where(where, implied, current(weight))
        for name, rule in self._rules(current):
            inputs = ["lambda" if each == "lambda_" else each for each in signature(rule).parameters]
            if moved.keys() & inputs and np.any(follows := self._follows(name)):
                new = rule(*map(current, inputs))
                moved[name] = new if np.all(follows) else np.where(follows, new, current(name))
        put(arrays=True)
        if "pred_kernel" in moved:
            moved["kernels"] = FullKernel(moved["pred_kernel"])
        dispatch, raw = Dispatch(self.params), self.params.raw
        model, forcing = dispatch.model, dispatch.forcing
        if forcing and forcing.thermal:
            scales = {name: moved[name] for name in vars(forcing.thermal) if name in moved}
            if declared.keys() & (limits := ("temp_min", "temp_max")):
                scales = thermal_parameters(*(declared.get(name, current(name)) for name in limits))
            forcing = replace(forcing, thermal=replace(forcing.thermal, **scales))
        arrays = {field: moved[name] for name, field in _FIELDS.items() if name in moved}
        numbers = {name: moved[name] for name in moved.keys() - variables_of(self.params).keys()}
        dispatch = dispatch.but(model=replace(model, **arrays), forcing=forcing, numbers=numbers | declared)
        state = State(current("initial_n"), current("initial_n_pp"), raw.initial_n_other)
        return (self._at_level(dispatch, state) if "reproduction_level" in moved else dispatch), state

    def _own(self, name: str) -> Any:
        if name == "kernels":
            return Dispatch(self.params).model.kernels
        if name in ("kappa", "lambda", "r_pp", "w_pp_cutoff"):
            return np.asarray(self.params.raw.resource_params.get(name), dtype=float)
        if name in _GAPS:
            return species_column(self.params, name, _GAPS[name])
        return parameter_named(self.params, name).values(self.params)

    def _follows(self, name: str) -> Any:
        """Where a parameter was not given, or whether an array is not frozen."""
        if name in _FIELDS:
            return name == "psi" or not self.draft.is_frozen("pred_kernel" if name == "kernels" else name)
        return self.draft.given.missing(name)

    def _rules(self, current: Callable[[str], Any]) -> list[tuple[str, Callable[..., Any]]]:
        """How each thing is calculated, in order, from those that its function's arguments name."""
        raw, mean = self.params.raw, self.draft.bin_average
        w, dw, law = raw.w, raw.dw, power_laws.power_law
        full, n_pp = (raw.w_full, raw.dw_full), raw.resource_params.get("n", np.nan)

        def psi(maturity: Any, w_repro_max: Any, m: Any, n: Any) -> Any:
            if self.draft.is_frozen("psi"):
                return np.where(raw.maturity > 0, raw.psi / raw.maturity, 0.0) * maturity
            last_growth = w_repro_max if defaults_edition() < 2 else np.full(len(m), np.inf)
            return maturation.psi(w, maturity, maturation.mature_share(w, w_repro_max, m, n), last_growth)

        return [
            ("w_repro_max", lambda w_inf: w_inf),
            ("w_mat", lambda w_inf: w_inf / 4),
            ("w_mat25", lambda w_mat: w_mat / 3 ** (1 / 10)),
            ("p", lambda n: n),
            ("d", lambda n: n - 1),
            ("q", lambda lambda_, n: lambda_ - 2 + n),
            ("z0", lambda w_inf: float(Z0PRE) * w_inf ** (n_pp - 1)),
            ("h", _intake),
            ("ks", feeding.metabolism_for_critical_level),
            ("kernels", self._kernels),
            ("gamma", self._gamma),
            ("search_vol", lambda gamma, q: power_laws.allometry(w, gamma, q)),
            ("intake_max", lambda h, n: power_laws.allometry(w, h, n)),
            ("metab", lambda ks, p, k: power_laws.metabolism(w, ks, p, k)),
            ("mu_b", lambda z0, z_ext, d: power_laws.external_mortality(w, dw, z0, z_ext, d, mean)),
            ("ext_encounter", lambda E_ext, n: power_laws.allometry(w, E_ext, n)),
            ("ext_diffusion", lambda D_ext, n: power_laws.external_diffusion(w, dw, D_ext, n, mean)),
            ("maturity", lambda w_mat, w_mat25: maturation.ogive(w, w_mat, w_mat25)),
            ("psi", psi),
            ("selectivity", self._selectivity),
            ("rr_pp", lambda r_pp, resource_n: r_pp * law(*full, resource_n - 1, mean)),
            ("cc_pp", lambda kappa, lambda_: kappa * law(*full, -lambda_, mean, current("w_pp_cutoff"))),
        ]

    def _kernels(
        self,
        beta: Any,
        sigma: Any,
        kernel_exp: Any,
        kernel_l_l: Any,
        kernel_u_l: Any,
        kernel_l_r: Any,
        kernel_u_r: Any,
    ) -> RatioKernels:
        raw, kinds = self.params.raw, np.array(self.draft.sp.texts("pred_kernel_type"))
        columns = {
            "lognormal": (beta, sigma),
            "truncated_lognormal": (beta, sigma),
            "power_law": (kernel_exp, kernel_l_l, kernel_u_l, kernel_l_r, kernel_u_r),
        }

        def kernel(ppmr: Array) -> Array:
            phi = kernel_values(self.draft.sp, ppmr)
            for kind in sorted(columns.keys() & set(kinds)):
                own = getattr(prey_preference, kind)(ppmr, *(each[:, None] for each in columns[kind]))
                phi = np.where((kinds == kind)[:, None], own, phi)
            return phi

        encounter, predation, spread = prey_preference.transforms(kernel, raw.w_full, self.draft.bin_average)
        return RatioKernels(encounter, predation, spread, len(raw.w))

    def _gamma(
        self, f0: Any, h: Any, q: Any, kappa: Any, lambda_: Any, kernels: Any, interaction_resource: Any
    ) -> Any:
        model = Dispatch(self.params).model
        share = np.ones(len(q)) if defaults_edition() < 2 else interaction_resource
        model = model.but(kernels=kernels, search_vol=model.w ** q[:, None], interaction_resource=share)
        resource = kappa * power_laws.power_law(model.w_full, model.dw_full, -lambda_, model.bin_average)
        met = prey_encounter(model, np.zeros_like(model.psi), resource)[:, -1]
        return feeding.search_volume_for_level(f0, h, met / model.w[-1] ** (2 + q - lambda_))

    def _selectivity(
        self,
        l25: Any,
        l50: Any,
        l25_right: Any,
        l50_right: Any,
        sigmoidal_weight: Any,
        sigmoidal_sigma: Any,
        a: Any,
        b: Any,
    ) -> Any:
        raw, table = self.params.raw, self.draft.gear
        kinds = np.full(raw.catchability.shape, "", dtype=object)
        rows = [self.params.gears.index(gear) for gear in table.texts("gear")]
        kinds[rows, species_rows(table, self.draft.sp)] = table.texts("sel_func")

        def by_length(w: Array, quarter: Any, half: Any) -> Array:
            length = power_laws.length_of(w, a[:, None], b[:, None])
            return selection.logistic(length, quarter[..., None], half[..., None])

        curves: dict[str, Callable[[Array], Array]] = {
            "sigmoid_length": lambda w: by_length(w, l25, l50),
            "double_sigmoid_length": lambda w: by_length(w, l25, l50) * by_length(w, l25_right, l50_right),
            "sigmoid_weight": lambda w: selection.log_logistic(
                w, sigmoidal_weight[..., None], sigmoidal_sigma[..., None]
            ),
        }
        selectivity = raw.selectivity
        for kind in sorted(curves.keys() & set(kinds.flat)):
            own = selection.by_bin(curves[kind], raw.w, raw.dw, self.draft.bin_average)
            selectivity = np.where((kinds == kind)[..., None], own, selectivity)
        return selectivity

    def _at_level(self, dispatch: Dispatch, state: State) -> Dispatch:
        """With the erepro and R_max that give the initial state its recruitment, at the varied level."""
        [where] = (each.where for each in self.changes if each.parameter.home == "level")
        known = known_at(self.params, t=dispatch.first_time) | state._asdict()
        known, model = dispatch.compute(known, ["rdi"]), dispatch.model
        # Every rate is made foreign if one is, since the flux is assigned into an array like n.
        n = known["n"] + 0 * (level := dispatch.numbers["reproduction_level"])[:, None]
        needed = flux.required_rdd(model, n, known["e_growth"], known["diffusion"], known["mort"])
        erepro = np.where(where, model.erepro * needed / (1 - level) / known["rdi"], model.erepro)
        r_max = np.where(where, needed / level, dispatch.numbers.get("R_max", self._own("R_max")))
        return dispatch.but(model=replace(model, erepro=erepro), numbers={"R_max": r_max})


def _intake(
    w_mat: Any,
    w_inf: Any,
    b: Any,
    k_vb: Any,
    t0: Any,
    age_mat: Any,
    w_min: Any,
    n: Any,
    alpha: Any,
    f0: Any,
    fc: Any,
) -> Any:
    age = np.where(np.isnan(age_mat), von_bertalanffy_age(w_mat, w_inf, b, k_vb, t0), age_mat)
    h = feeding.intake_for_growth(w_min, w_mat, age, n, alpha, f0 - fc)
    return np.where(h > 0, h, 30.0)
