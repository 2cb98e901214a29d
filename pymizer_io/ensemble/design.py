"""The members that `project_ensemble`'s arguments describe, and the dimensions over which they lie."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from math import prod
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from pymizer_io.ensemble.efforts import Efforts
from pymizer_io.ensemble.members import Member
from pymizer_io.ensemble.preparing import Preparation
from pymizer_io.ensemble.variations import Varied, with_changes
from pymizer_io.errors import MizerError
from pymizer_io.limits import check_run_memory
from pymizer_io.model.params import MizerParams, require_params

_BYTES_PER_MEMBER = 100  # of bookkeeping, held even when the results go to disk


@dataclass(frozen=True, eq=False)
class Design:
    """The members in a row. A part of one is small enough to send to a worker, which builds its models."""

    models: list[MizerParams]  # one for each member
    parameters: list[Varied]
    efforts: Efforts
    preparation: Preparation

    def part(self, start: int, stop: int) -> "Design":
        parameters = [each.part(start, stop) for each in self.parameters]
        efforts = self.efforts.part(start, stop)
        return replace(self, models=self.models[start:stop], parameters=parameters, efforts=efforts)

    def __iter__(self) -> Iterator[Member | MizerError]:
        last, params = None, self.models[0]
        for index, model in enumerate(self.models):
            try:
                key = id(model), [each.rows[index] for each in self.parameters]
                if key != last:
                    changes = [each.change(index, model) for each in self.parameters]
                    params, last = with_changes(model, changes), key
                schedule = self.efforts.schedule(params, index)
                member: Member | MizerError = self.preparation.member(params, schedule)
            except MizerError as error:
                member = error
            yield member


def listed_models(models: Any) -> tuple[list[MizerParams], xr.DataArray]:
    """The models, and each one's position among them over the dimension `member` if there are several."""
    if isinstance(models, str | PathLike) or not isinstance(models, Iterable):
        return [require_params(models, "models")], xr.DataArray(0)
    named = dict(models) if isinstance(models, Mapping) else dict(enumerate(models))
    if not named:
        raise MizerError("models is empty. Give one model, or a list or a mapping of them.")
    listed = [require_params(model, f"models[{name!r}]") for name, model in named.items()]
    positions = xr.DataArray(np.arange(len(listed)), dims="member")
    if isinstance(models, Mapping):
        plain = all(isinstance(name, int | float | np.number) for name in named)
        positions = positions.assign_coords(member=list(named if plain else map(str, named)))
    return listed, positions


def member_axes(
    arrays: Iterable[xr.DataArray], own_dims: set[str]
) -> tuple[dict[str, int], dict[str, xr.Variable]]:
    """The size of each dimension along which members differ, and the coordinates over those dimensions."""
    sizes: dict[str, int] = {}
    coords: dict[str, xr.Variable] = {}
    for array in arrays:
        for dim, size in array.sizes.items():
            if dim not in own_dims and sizes.setdefault(str(dim), size) != size:
                raise MizerError(
                    f'The dimension "{dim}" has {sizes[str(dim)]} members in one argument and {size} in '
                    "another. Make them agree, or rename one to run every combination."
                )
            if not size:
                raise MizerError(f'The dimension "{dim}" is empty. Give at least one value along it.')
        for name, coord in array.coords.items():
            if coord.dims and not {name, *coord.dims} & own_dims:
                plain = xr.Variable(coord.dims, coord.to_numpy(), coord.attrs)
                if name in coord.dims and array.indexes[name].nlevels > 1:
                    continue  # its levels are coordinates too, and those can be written to a file
                if not coords.setdefault(str(name), plain).equals(plain):
                    raise MizerError(
                        f'The arguments have different labels for "{name}". Make them agree, in the same '
                        "order, or rename one dimension to run every combination."
                    )
    check_run_memory(_BYTES_PER_MEMBER * prod(sizes.values()), f"A list of {prod(sizes.values()):,} members")
    sizes = sizes or {"member": 1}
    return sizes, {dim: xr.Variable(dim, np.arange(size)) for dim, size in sizes.items()} | coords
