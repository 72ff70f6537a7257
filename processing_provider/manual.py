"""Where the pages of the manual are. The ZIP has them as HTML; a checkout builds them on demand."""

from __future__ import annotations

import functools
import runpy
from pathlib import Path

from qgis.PyQt.QtCore import QUrl

ROOT = Path(__file__).resolve().parent.parent

#: The page that explains the algorithms of a group.
_GROUP_PAGES = {
    "holes": "holes",
    "motifs": "motifs",
    "generators": "generators",
    "routing": "routing",
    "networktools": "input",
    "examples": "results",
}
#: The algorithms that another page explains.
_OWN_PAGES = {
    "bestconnections": "connections",
    "osmtolinks": "connections",
    "importosm": "openstreetmap",
    "importgraph": "graph-files",
    "exportgraph": "graph-files",
    "nicheoverlap": "holes",
    "simplifynetwork": "simplify",
    "measureform": "form",
    "centrality": "centrality",
    "serviceareas": "service-areas",
    "accessibility": "accessibility",
    "locatefacilities": "facilities",
}


def page_url(page: str, section: str = "") -> str:
    """The address of a page, such as "docks"; "index" is the manual's first."""
    url = QUrl.fromLocalFile(str(_folder() / f"{page}.html"))
    if not Path(url.toLocalFile()).exists():
        # A checkout that cannot be written to still has the sources.
        source = "README.md" if page == "index" else f"docs/{page}.md"
        url = QUrl.fromLocalFile(str(ROOT / source))
    if section:
        url.setFragment(section)
    return bytes(url.toEncoded()).decode()


def algorithm_url(name: str, group: str) -> str:
    return page_url(_OWN_PAGES.get(name) or _GROUP_PAGES.get(group, "reference"), name)


@functools.cache
def _folder() -> Path:
    folder, builder = ROOT / "manual", ROOT / "scripts" / "manual.py"
    if builder.exists():
        runpy.run_path(str(builder))["refresh"](folder)
    return folder
