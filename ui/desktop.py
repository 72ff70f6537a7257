"""All that the plugin adds to QGIS's window."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QAction

from ..processing_provider.manual import page_url
from ..processing_provider.text import tr
from .attachments import Attachments
from .dock import Dock
from .installer import Installer
from .widgets import open_page

MENU = "&Network Patterns"


class Desktop:
    def __init__(self, iface: Any) -> None:  # noqa: QGS105
        self.iface = iface
        self.holes = Dock(
            iface, "Holes", tr("Network Holes"), tr("Find holes, gaps and the best new links")
        )
        self.motifs = Dock(
            iface, "Motifs", tr("Network Motifs"), tr("Find the patterns that a network is made of")
        )
        self.toolbar = iface.addToolBar(tr("Network Patterns Toolbar"))
        self.toolbar.setObjectName("NetPatternsToolbar")
        self.toolbar.addActions([self.holes.action, self.motifs.action])
        self.installer = Installer(iface.messageBar())
        self.install_action = QAction(tr("Install Missing Packages…"), self.toolbar)
        self.install_action.triggered.connect(self.installer.offer)
        help_icon = QgsApplication.getThemeIcon("/mActionHelpContents.svg")
        self.help_action = QAction(help_icon, tr("Help"), self.toolbar)
        self.help_action.triggered.connect(lambda: open_page(page_url("index")))
        self._menu_actions = [*self.toolbar.actions(), self.install_action, self.help_action]
        for action in self._menu_actions:
            iface.addPluginToVectorMenu(MENU, action)
        self._menu = _menu_of(self.install_action)
        self._attachments = Attachments()
        self.installer.offer_at_start()

    def unload(self) -> None:
        from .filtering import lift_filter

        self.installer.unload()
        for action in self._menu_actions:
            self.iface.removePluginVectorMenu(MENU, action)
        # QGIS takes an empty submenu out of the Vector menu, but does not delete it.
        if self._menu is not None and not sip.isdeleted(self._menu):
            self._menu.deleteLater()
        sip.delete(self.toolbar)
        self.holes.unload()
        self.motifs.unload()
        for layer in QgsProject.instance().mapLayers().values():
            lift_filter(layer)
        self._attachments.unload()


def _menu_of(action: Any) -> Any:
    holders = getattr(action, "associatedObjects", None) or action.associatedWidgets
    return next((holder for holder in holders() if holder.inherits("QMenu")), None)
