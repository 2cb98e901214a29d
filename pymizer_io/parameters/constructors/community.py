"""The community model: all fish as one spectrum, with constant recruitment."""

from typing import Any

import numpy as np

from pymizer_io.arguments import is_na, number
from pymizer_io.model.params import MizerParams
from pymizer_io.parameters.arguments import Default, non_negative, public, warn_if_overruled
from pymizer_io.parameters.constructors.idealised import sheet_of
from pymizer_io.parameters.constructors.multispecies import constructed
from pymizer_io.parameters.draft import Draft
from pymizer_io.parameters.notes import Gathering
from pymizer_io.parameters.setters.recalculation import scheme_from
from pymizer_io.summaries.flux import required_rdd

_F0 = Default(0.7)


@public
def new_community_params(
    max_w: float = 1e6,
    min_w: float = 1e-3,
    no_w: int = 100,
    min_w_pp: float = 1e-10,
    z0: float = 0.1,
    alpha: float = 0.2,
    f0: float = _F0,
    h: float = 10,
    gamma: float | None = None,
    beta: float = 100,
    sigma: float = 2.0,
    n: float = 2 / 3,
    kappa: float = 1000,
    lambda_: float = 2.05,
    r_pp: float = 10,
    knife_edge_size: float = 1000,
    reproduction: float | None = None,
    second_order_w: Any = False,
    info_level: int = 2,
) -> MizerParams:
    """Return a model of one spectrum, "Community", that starts as kappa w^-lambda. R: newCommunityParams.

    Sizes are in g. The resource ends where the fish begin. Nothing is spent on metabolism or eggs: there
    are `reproduction` recruits a year, by default as many as keep the smallest size class steady.
    """
    if not is_na(gamma):
        warn_if_overruled("gamma is given", f0=f0)
    scheme, max_w = scheme_from(second_order_w), number(max_w, "max_w", positive=True)
    columns: dict[str, Any] = {"w_inf": max_w, "w_max": max_w, "f0": f0, "h": h, "gamma": gamma, "ks": 0}
    columns |= {
        "beta": beta,
        "sigma": sigma,
        "z0": z0,
        "alpha": alpha,
        "erepro": 1,
        "interaction_resource": 1,
    }
    columns |= {"sel_func": np.nan, "knife_edge_size": knife_edge_size}
    sheet = sheet_of(["Community"], columns)
    sheet["sel_func"] = "knife_edge"
    with Gathering(info_level):
        params = constructed(
            sheet,
            no_w=no_w,
            min_w=min_w,
            min_w_pp=min_w_pp,
            n=n,
            p=n,
            kappa=kappa,
            lambda_=lambda_,
            resource_rate=r_pp,
            w_pp_cutoff=min_w,
            second_order_w={"bin_average": scheme["bin_average"]},
            info_level=0,
        )
    draft = Draft(params)
    draft.initial_n = draft.resource_params["kappa"] * draft.w[None] ** -draft.resource_params["lambda"]
    recruits = required_rdd(draft.model())[0] if is_na(reproduction) else reproduction
    for table in (draft.sp, draft.given):
        table["constant_reproduction"] = non_negative(recruits, "reproduction")
    draft.sp.drop("R_max")
    draft.rates_funcs = draft.rates_funcs | {"RDD": "constantRDD"}
    draft.psi = np.zeros_like(draft.psi)
    draft.comments["psi"] = "Zero, since recruitment is constant and costs the fish nothing."
    return draft.model(second_order_w=scheme)
