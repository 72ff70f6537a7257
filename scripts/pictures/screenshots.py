"""Takes the pictures of the desktop in docs/images, in a real QGIS. Run it with scripts/python.

The tutorial's show the made-up town. The others show real cities, and are left as they are
without the data folder (NETPATTERNS_DATA). Needs Pillow. Give the names of scenes, such as
your_city, to take only their pictures.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from qgis.core import QgsCoordinateReferenceSystem, QgsLineSymbol
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"
MAX_BYTES = 290_000
CREDIT = " © OpenStreetMap contributors "
TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "mAttributesToolBar", "NetPatternsToolbar")


def tidy(user):
    """One row of tools, and of QGIS's own panels only the layers."""
    for toolbar in user.window.findChildren(QToolBar):
        if toolbar.parent() is user.window:
            user.window.removeToolBar(toolbar)
    for name in TOOLBARS:
        toolbar = user.window.findChild(QToolBar, name)
        user.window.addToolBar(toolbar)
        toolbar.show()
    user.window.findChild(QDockWidget, "Browser").hide()
    user.window.resize(1366, 768)
    layers = user.window.findChild(QDockWidget, "Layers")
    user.window.resizeDocks([layers], [290], Qt.Orientation.Horizontal)


def take(user, name, credit=""):
    for layer in user.project.mapLayers().values():
        if layer.isSpatial() and not layer.customProperty("netpatterns/output"):
            # In place of the random colour that QGIS gives a new layer.
            layer.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#909090"}))
            user.iface.layerTreeView().refreshLayerSymbology(layer.id())
            layer.triggerRepaint()
    user.iface.messageBar().clearWidgets()
    QTest.qWait(1800)  # For a flash to end.
    user.wait_until(lambda: not user.canvas.isDrawing())
    image = user.window.grab().toImage()
    if credit:
        painter, corner = (
            QPainter(image),
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom,
        )
        area = user.canvas.rect().translated(user.canvas.mapTo(user.window, QPoint()))
        area.adjust(0, 0, -2, -2)
        painter.fillRect(painter.boundingRect(area, corner, credit), QColor(255, 255, 255, 210))
        painter.setPen(QColor("#444444"))
        painter.drawText(area, corner, credit)
        painter.end()
    path = IMAGES / f"{name}.png"
    image.convertToFormat(QImage.Format.Format_RGB888).save(str(path), quality=0)
    if path.stat().st_size > MAX_BYTES:
        Image.open(path).quantize(256, Image.MAXCOVERAGE, kmeans=3).save(path, optimize=True)


def tutorial(user, town):
    from dock_tutorial import follow

    tidy(user)
    follow(user, town, lambda name: take(user, f"tutorial-{name}"))


def your_city(user, folder):
    from dock_city import follow

    def picture(name):
        user.project.setCrs(QgsCoordinateReferenceSystem("EPSG:32618"))
        take(user, f"city-{name}", CREDIT)

    tidy(user)
    follow(user, Path(folder) / "harrisburg.osm.pbf", picture)


def add_city(user, folder, file, name):
    layer = user.add(Path(folder) / f"{file}.gpkg", name)
    user.project.setCrs(QgsCoordinateReferenceSystem("EPSG:3763"))
    return layer


def fingerprints(user, folder):
    tidy(user)
    panel = user.open("Motifs")
    for file, name in (("porto_centre", "Porto"), ("espinho", "Espinho")):
        city = add_city(user, folder, file, name)
        user.press_run(panel)
    panel.second.setCurrentIndex(1)
    user.zoom_to(city, 0.62)
    take(user, "desktop", CREDIT)


def holes(user, folder):
    tidy(user)
    panel = user.open("Holes")
    city = add_city(user, folder, "porto_centre", "Porto")
    user.press_run(panel, "findholes")
    panel.form.fold(False)
    user.zoom_to(city, 0.72)
    take(user, "dock-holes", CREDIT)


def main():
    sys.path[:0] = [str(ROOT / "tests" / "support"), str(ROOT / "scripts")]
    from dock_desktop import Desktop
    from real_data import DATA
    from town import write_town

    with tempfile.TemporaryDirectory() as folder:
        town = Path(folder) / "streets.gpkg"
        write_town(town)
        scenes = [("default", tutorial, town)]
        if DATA.exists():
            # Copies, since QGIS may write to a GeoPackage that it opens.
            for name in ("lines/espinho.gpkg", "lines/porto_centre.gpkg", "osm/harrisburg.osm.pbf"):
                shutil.copyfile(DATA / name, Path(folder) / Path(name).name)
            scenes += [("Night Mapping", holes, folder)]
            scenes += [("default", scene, folder) for scene in (fingerprints, your_city)]
        scenes = [one for one in scenes if one[1].__name__ in sys.argv[1:] or not sys.argv[1:]]
        for theme, scene, data in scenes:
            desktop = Desktop(theme)
            try:
                desktop.call(scene, data)
            finally:
                desktop.close()


if __name__ == "__main__":
    main()
