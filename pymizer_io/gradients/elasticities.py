"""`sensitivity`: by how many percent each output moves for one percent of each parameter."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from pymizer_io.ensemble.outputs import own_labels
from pymizer_io.errors import MizerError
from pymizer_io.gradients.differentiating import Plan, import_jax
from pymizer_io.model.params import MizerParams
from pymizer_io.simulation.extending.quantities import all_axes


def sensitivity(
    params: MizerParams,
    vary: str | Iterable[str],
    outputs: str | Iterable[str] = ("biomass",),
    effort: Any = None,
    *,
    t_max: float | None = None,
    dt: float | None = None,
    t_save: float | None = None,
    t_start: float | None = None,
    method: str = "euler",
    spin_up: float = 0,
) -> pd.DataFrame:
    """Return the elasticities d ln(output) / d ln(parameter) at the end of a run, by exact derivatives.

    There is a row for each entry of each parameter, and a column for each entry of each output. A gear's
    "effort" is scaled at all times alike. An output of 0 has NaN. `vary`, `outputs` and the other
    arguments are those of `differentiable`.
    """
    jnp = import_jax().numpy
    from pymizer_io.gradients.running import jacobian_of

    plan = Plan(params, vary, outputs, effort, t_max, dt, t_save, t_start, method, spin_up)
    changes = {each.parameter.name: each for each in plan.changes}
    dims = {name: changes[name].parameter.dims if name in changes else ("gear",) for name in plan.values}
    rows, columns = (
        _index(params, dims, "parameter"),
        _index(params, {x.name: x.dims for x in plan.outputs}, "output"),
    )
    run, shapes = plan.run(), [all_axes(params).shape(each) for each in dims.values()]
    edges = np.cumsum([np.prod(shape, dtype=int) for shape in shapes])[:-1]

    def last(rises: Any) -> Any:
        # An infinite value, such as an R_max that sets no limit, stays as it is.
        scaled = zip(plan.values.items(), jnp.split(rises, edges), shapes, strict=True)
        result = run(
            {key: x + np.where(np.isinf(x), 0, x) * rise.reshape(to) for (key, x), rise, to in scaled}
        )
        return jnp.concatenate([result[each.name][-1].ravel() for each in plan.outputs])

    values, slopes = jacobian_of(last, len(rows), len(columns))(np.zeros(len(rows)))
    if np.isnan(values).all():
        raise MizerError("The run does not stay finite. project() with the same arguments says where.")
    table = pd.DataFrame(slopes.T / np.where(values == 0, np.nan, values), rows, columns)
    has_value = [changes[x].where.ravel() if x in changes else np.ones(len(params.gears), bool) for x in dims]
    return table[np.concatenate(has_value)]


def _index(params: MizerParams, dims: Mapping[str, Sequence[str]], title: str) -> pd.MultiIndex:
    own = own_labels(params)

    def labels(dim: str) -> list[str]:
        found = own[dim] if dim in own else all_axes(params).labels(dim)
        return [f"{each:.4g} g" if isinstance(each, float) else str(each) for each in found]

    entries = [(name, ", ".join(at)) for name, over in dims.items() for at in product(*map(labels, over))]
    return pd.MultiIndex.from_tuples(entries, names=[title, "label"])
