"""Parameters and outputs of the algorithms that make a network rather than read one."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterExtent

from ...core.errors import InputError
from ..parameters import LINES, POINTS, POLYGONS, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job


def add_count(add: Parameters) -> None:
    # With no minimum here, a wrong value gets our own sentence and not QGIS's bare refusal.
    add.number("COUNT", "Number of nodes", "How many nodes to place: 2 or more.", 1000, whole=True)


def add_rho(add: Parameters) -> None:
    add.number(
        "RHO",
        "Reach (rho)",
        "1 or more. A node is linked to every node within this many times the distance to its "
        "nearest node.",
        1.6,
    )


def add_undirected(add: Parameters) -> None:
    add.switch(
        "UNDIRECTED",
        "One line for each pair",
        "Two nodes get one line if either reaches the other. Otherwise each arc is a line, drawn "
        "from the node that reaches.",
    )


def add_level_values(add: Parameters) -> None:
    add.text(
        "LEVEL_RHOS",
        "Rho of each level",
        "One number for each level from the base up, such as 1.6, 2, 2.5. Empty: RHO for all.",
        advanced=True,
    )
    add.text(
        "LEVEL_WEIGHTS",
        "Relative weight of each level",
        "One number for each level from the base up, such as 1, 0.5, 0.25. A line's weight is its "
        "length times this number, so a level of fast links gets a small one. Empty: 1 for all.",
        advanced=True,
    )


def add_area(add: Parameters) -> None:
    add.parameter(
        QgsProcessingParameterExtent("EXTENT", tr("Extent")),
        "The nodes fill this rectangle evenly.",
        optional=True,
    )
    add.source(
        "POLYGONS",
        "Polygon layer",
        "The nodes fill these polygons evenly; with an extent, only the part inside it.",
        POLYGONS,
        optional=True,
    )
    add_crs(add, "the polygons or the extent")


def add_crs(add: Parameters, fallback: str) -> None:
    help = f"The CRS of the outputs. Empty: that of {fallback}, or else a local plane in metres."
    add.parameter(QgsProcessingParameterCrs("CRS", tr("CRS")), help, optional=True)


def add_generated_outputs(add: Parameters, edge_help: str = "", node_help: str = "") -> None:
    """What ``write_generated`` writes. The texts are sentences about further fields."""
    add.sink(
        "OUTPUT",
        "Edges",
        "A line for each arc or edge, with from_node, to_node and length (metres). A network "
        f"with no CRS lies in a local plane in metres. {edge_help}".strip(),
        LINES,
        by_default=True,
    )
    add.sink(
        "OUTPUT_NODES",
        "Nodes",
        f"A point for each node, with node_id, counted from 0. {node_help}".strip(),
        POINTS,
        by_default=True,
    )
    add.network_counts()


def listed_numbers(job: Job, name: str) -> list[float]:
    """The numbers in a text parameter, between commas, semicolons or spaces: 1,5; 2 is two."""
    given = job.parameters.get(name)
    text = " ".join(map(str, given)) if isinstance(given, (list, tuple)) else job.text(name)
    pointed = re.sub(r"(?<=\d),(?=\d)", ".", text) if ";" in text else text
    try:
        return [float(word) for word in re.findall(r"[^\s,;\[\]]+", pointed)]
    except ValueError:
        raise InputError(
            tr("{} is '{}'; give numbers with commas between them.").format(name, text)
        ) from None
