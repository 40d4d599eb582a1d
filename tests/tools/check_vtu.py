"""Reads the pieces of a cubic solution for a bar stretched by half, with mu = 2 and nu = 0, and checks every field."""

import sys

import meshio
import numpy as np

# VTK's edges of a hexahedron, in files of version 1.0.
EDGES = [(0, 1), (1, 2), (3, 2), (0, 3), (4, 5), (5, 6), (7, 6), (4, 7), (0, 4), (1, 5), (3, 7), (2, 6)]
FACES = [(0, 3, 4), (1, 2, 5), (0, 1, 4), (3, 2, 7), (0, 1, 3), (4, 5, 7)]  # a corner, and its two neighbours

cells = 0
for rank, path in enumerate(sys.argv[1:]):
    mesh = meshio.read(path)
    np.testing.assert_allclose(mesh.point_data["displacement"], mesh.points * [0.5, 0, 0], atol=1e-7)
    np.testing.assert_allclose(mesh.point_data["J"], 1.5, rtol=1e-6)
    np.testing.assert_allclose(mesh.point_data["von_mises"], 2 * (1.5**2 - 1) / 1.5, rtol=1e-6)
    assert (mesh.cell_data["rank"][0] == rank).all() and (mesh.cell_data["material"][0] == 0).all()
    assert mesh.cells[0].type == "VTK_LAGRANGE_HEXAHEDRON"
    for x in mesh.points[mesh.cells[0].data]:
        thirds = (1 / 3, 2 / 3)
        expected = [x[a] + s * (x[b] - x[a]) for a, b in EDGES for s in thirds]
        expected += [x[o] + s * (x[a] - x[o]) + t * (x[b] - x[o]) for o, a, b in FACES for t in thirds for s in thirds]
        axes = x[[1, 3, 4]] - x[0]
        expected += [x[0] + np.dot([s, t, u], axes) for u in thirds for t in thirds for s in thirds]
        np.testing.assert_allclose(x[8:], expected, atol=1e-9)
        assert np.linalg.det(axes) > 0
        cells += 1
assert cells == 27
