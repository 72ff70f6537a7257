"""Writes processing_provider/models/*.model3. Run: scripts/python scripts/make_models.py"""

from example_models.hexagons import grid_likeness
from example_models.links import gaps_and_links, osm_to_links
from example_models.motifs import mocnik_fingerprint, street_motifs
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication

from netpatterns.processing_provider.models import FOLDER
from netpatterns.processing_provider.provider import Provider

MODELS = {
    "gapsandlinks": gaps_and_links,
    "gridlikeness": grid_likeness,
    "mocnikfingerprint": mocnik_fingerprint,
    "osmtolinks": osm_to_links,
    "streetmotifs": street_motifs,
}

if __name__ == "__main__":
    application = QgsApplication([], False)
    providers = [QgsNativeAlgorithms(), Provider()]
    for provider in providers:
        application.processingRegistry().addProvider(provider)
    for name, make in MODELS.items():
        (FOLDER / f"{name}.model3").write_text(make().text(), encoding="utf-8")
