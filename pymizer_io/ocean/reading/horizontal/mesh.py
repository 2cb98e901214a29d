"""Values on the nodes of a mesh of triangles, as FVCOM writes them."""

from dataclasses import dataclass

import numpy as np

from pymizer_io.ocean.reading.horizontal.cells import Grid, holds, on_sphere, spherical_area
from pymizer_io.ocean.reading.source import attribute, unpack


@dataclass(frozen=True, eq=False)
class Mesh(Grid):
    triangles: np.ndarray  # [triangle, 3] nodes

    def _vertices(self) -> np.ndarray:
        return on_sphere(self.lat, self.lon)[self.triangles]

    def cell_at(self, lat: float, lon: float) -> int | None:
        """The nearest corner of the triangle that holds the point. The mesh ends at the coast."""
        angles = self.angles_from(lat, lon)
        nodes = self.triangles[holds(self._vertices(), lat, lon)].ravel()
        if not nodes.size:
            nodes = np.flatnonzero(angles < 1e-3)
        return int(nodes[np.argmin(angles[nodes])]) if nodes.size else None

    def _geometric_area(self, cells: np.ndarray) -> np.ndarray:
        thirds = np.repeat(spherical_area(self._vertices()) / 3, 3)
        return np.bincount(self.triangles.ravel(), thirds, self.shape[0])[cells]


def with_triangles(grid: Grid | None) -> Grid | None:
    """The grid as a mesh, if the files give triangles that join up exactly its points."""
    if grid is None or type(grid) is not Grid or len(grid.shape) != 1:
        return grid
    for file in grid.around.files:
        for name, each in file.variables.items():
            named = name == "nv" or attribute(each, "cf_role") == "face_node_connectivity"
            if named and each.ndim == 2 and 3 in each.shape and grid.dims[0] not in each.dims:
                nodes = unpack(each).T if each.shape[0] == 3 else unpack(each)
                nodes = nodes - nodes.min(initial=np.inf)  # they count from 0 or from 1
                if nodes.max(initial=-1) == grid.shape[0] - 1:
                    own = grid.around, grid.variable, grid.dims, grid.lat_variable, grid.lon_variable
                    return Mesh(*own, nodes.astype(int))
    return grid
