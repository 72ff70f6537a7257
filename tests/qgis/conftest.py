import os
import tempfile

import pytest

pytest.importorskip("qgis.core", reason="these tests need QGIS; run scripts/test")

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["QGIS_CUSTOM_CONFIG_PATH"] = tempfile.mkdtemp(prefix="netpatterns-profile-")


@pytest.fixture(scope="session", autouse=True)
def qgis_app():
    from qgis.core import QgsCoordinateTransform
    from qgis_support import start_qgis

    yield start_qgis()
    # Or QGIS 3.44 frees its transforms after PROJ, and aborts.
    QgsCoordinateTransform.invalidateCache()


@pytest.fixture(autouse=True)
def empty_project(qgis_app):
    from qgis.core import QgsProject

    yield
    QgsProject.instance().clear()
