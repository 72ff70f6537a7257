"""Help leads to the manual's page, and messages speak the dialog's words."""

import re
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingException
from qgis.PyQt.QtCore import QUrl
from qgis_support import make_layer, run

from netpatterns.processing_provider import messages


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"netpatterns:{name}")


def test_each_algorithms_help_is_a_page_that_names_it():
    found = QgsApplication.processingRegistry().providerById("netpatterns").algorithms()
    pages = {one.name(): Path(QUrl(one.helpUrl()).toLocalFile()) for one in found}
    own = [one.name() for one in found if hasattr(one, "HELP")]
    assert {pages[name].suffix for name in own} == {".html"} and "findholes" in own
    texts = {name: pages[name].read_text(encoding="utf-8") for name in own}
    named = {name: f"{name}|{algorithm(name).displayName()}" for name in own}
    assert [name for name in own if not re.search(named[name], texts[name])] == []
    assert pages["bestconnections"].name == "connections.html"


def test_a_warning_and_an_error_keep_the_name_and_add_the_dialogs_words():
    chain = make_layer([[(0, 0), (1, 0)], [(1, 0), (1, 1)], [(1, 1), (0, 1)], [(0, 1), (0, 0)]])
    log = run("findholes", INPUT=chain)["log"]
    assert any("NODES=1 is “Nodes: Junctions and dead ends only”" in text for text in log.warnings)
    with pytest.raises(QgsProcessingException, match=r"is above MAX_AREA.*MIN_AREA is “Minimum"):
        run("findgaps", INPUT=chain, MIN_AREA=2, MAX_AREA=1)


def test_on_the_desktop_the_words_lead_and_the_users_text_stays(monkeypatch):
    monkeypatch.setattr(messages.utils, "iface", object())
    own = "'NODES' of /data/INPUT/NODES.shp has no CRS; "
    said = messages.in_dialog_words(own + "set TOLERANCE=2.5.", algorithm("findholes"))
    assert said == own + "set “Tolerance for loose ends” (TOLERANCE=2.5)."
    (found,) = messages.mentions(said, algorithm("findholes"))
    assert (found.parameter.name(), found.value) == ("TOLERANCE", "2.5")
