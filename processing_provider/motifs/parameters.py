"""The parameters that say what a motif is, and how much of a network to look at."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterNumber

from ...core.motifs.settings import FLAT, MAX_CELLS, MAX_OCCURRENCES, MAX_SIZE, MIN_SIZE
from ..parameters import Parameters
from ..text import tr

HTML_FILES = "HTML files (*.html)"


def declare_motifs(add: Parameters) -> None:
    add.number(
        "SIZE",
        "Nodes in a motif",
        "Each node more means about three times the occurrences in a street network, and many "
        "more types.",
        3,
        MIN_SIZE,
        MAX_SIZE,
        whole=True,
    )
    add.number(
        "CELLS",
        "Cells along each side of the box",
        "Each occurrence's bounding box is cut into this many columns and rows. With 1, only the "
        "connections count.",
        2,
        1,
        MAX_CELLS,
        whole=True,
    )
    # Optional, or QGIS would call a model invalid that was saved before they existed.
    real = QgsProcessingParameterNumber.Type.Double
    title = tr("Align each box to the edges within (metres)")
    add.parameter(
        QgsProcessingParameterNumber("ALIGN_RADIUS", title, real, 0, True, 0),
        "Turns each occurrence's axes to the main direction of the edges round it, so that every "
        "grid of a city shows as one, in any CRS. 500 suits streets; 0 is off. It replaces the "
        "dominant and the fixed bearing.",
    )
    title = tr("Flatness of a straight motif")
    add.parameter(
        QgsProcessingParameterNumber("FLAT", title, real, FLAT, True, 0, 0.99),
        "A side of the box that is no longer than this share of the longest counts as flat. With "
        "0.1, which suits streets, three nodes along a nearly straight street are 'straight'.",
    )
    add.switch(
        "ALIGN",
        "Align the box to the dominant bearing",
        "Turns the axes to the main direction of the edges first, so that a grid shows its corners "
        "even if it does not run north.",
    )
    add.number(
        "ANGLE",
        "Fixed bearing of the box (degrees)",
        "Turns the axes clockwise from north by this angle, in place of aligning them.",
        0,
        -360,
        360,
        advanced=True,
    )
    add.switch(
        "MIRROR",
        "Merge mirror images",
        "Puts a type and its mirror image into one class.",
        advanced=True,
    )
    add.switch(
        "USE_Z",
        "Use heights (3D)",
        "Cuts the box into layers by the Z values too. Heights are taken to be in the unit of the "
        "layer's x and y, or in metres if those are degrees.",
        advanced=True,
    )


def declare_sampling(add: Parameters) -> None:
    rate = QgsProcessingParameterNumber(
        "SAMPLE_RATE", tr("Sampling rate"), QgsProcessingParameterNumber.Type.Double, 1, False, 0, 1
    )
    # The dialog would round to six decimals, and a refusal may name a far smaller rate.
    rate.setMetadata({"widget_wrapper": {"decimals": 15}})
    add.parameter(
        rate,
        "The chance of each occurrence to be counted, above 0. Below 1, counts are unbiased "
        "estimates with standard errors.",
        advanced=True,
    )
    add.seed(advanced=True)


def declare_limits(add: Parameters) -> None:
    add.number(
        "MAX_OCCURRENCES",
        "Maximum number of occurrences to visit",
        "A census that is estimated to visit more is refused before it starts. 0 for no limit.",
        MAX_OCCURRENCES,
        0,
        advanced=True,
    )
    add.scheduler()
