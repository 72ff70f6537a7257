"""A project as the docks of a release save it, for later versions to open."""

from dock_results import grid
from qgis_support import save


def keep(user, folder):
    """Gaps of at least 7 m and motifs, of a grid of 3 x 3 nodes."""
    user.add(save(grid(3), f"{folder}/streets.gpkg"))
    user.run(user.open("Motifs"))
    user.run(user.open("Holes"), "findgaps", MIN_WIDTH=7)
    assert user.project.write(f"{folder}/docks.qgz")
