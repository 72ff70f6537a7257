"""Every algorithm and model, driven through QGIS's own batch dialog."""

from pathlib import Path

import pytest
from every_algorithm import IDS, algorithm, all_outputs, examples
from qgis.core import QgsApplication, QgsProcessingContext, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QTextEdit
from qgis_support import make_layer, rows, run, save
from styles_support import tree

MODELS = {
    "gapsandlinks": "findgaps",
    "gridlikeness": "findgaps",
    "streetmotifs": "findgaps",
    "mocnikfingerprint": "mocnikfrompoints",
}


def destinations(name, folder):
    paths = all_outputs(name, folder, "gpkg")
    return {output: path.replace(":", " ") for output, path in paths.items()}


def run_batch(name, table):
    """Fill in a row for each set of values, leave the other cells alone, and run. The log."""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog, context = BatchAlgorithmDialog(algorithm(name).create()), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    panel = dialog.mainWidget()
    panel.addRow(len(table) - 1)
    panel.checkLoadLayersOnCompletion.setChecked(True)
    for row, values in enumerate(table):
        for key, value in values.items():
            column = panel.parameter_to_column[key]
            if algorithm(name).parameterDefinition(key).isDestination():
                panel.tblParameters.cellWidget(row + 1, column).setValue(value)
            else:
                panel.wrappers[row][column].setParameterValue(value, context)
    dialog.show()  # QGIS 3.44 deletes a hidden dialog when its run ends.
    dialog.runAlgorithm()
    while not dialog.runButton().isEnabled():  # Newer versions run the rows as tasks.
        QgsApplication.processEvents()
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    sip.delete(dialog)
    return log


@pytest.mark.parametrize("name", [*IDS, *MODELS])
def test_rows_give_what_single_runs_give(name, tmp_path):
    inputs = examples(tmp_path)[MODELS.get(name, name)]
    folders = [tmp_path / folder for folder in ("single", "all", "one")]
    single, every, one = (destinations(name, folder) for folder in folders)
    one = dict([next(iter(one.items()))])
    for folder in folders:
        folder.mkdir()
    run(name, **inputs, **single)
    log = run_batch(name, [inputs | every, inputs | one])
    assert log.count("correctly executed") == 2, log
    written = [*every.items(), *one.items()]
    layers = [(output, path) for output, path in written if path.endswith(".gpkg")]
    assert all(Path(path).stat().st_size for _, path in written)
    for output, path in layers:
        assert rows(path) == rows(single[output]), output
    assert len(tree()) == len(layers)
    assert all(layer.customProperty("netpatterns/output") for layer in tree())


def test_a_bad_row_is_reported_and_the_others_run(tmp_path):
    good, empty = (
        examples(tmp_path)["findholes"]["INPUT"],
        save(make_layer([]), tmp_path / "0.gpkg"),
    )
    paths = [tmp_path / f"out {row}.gpkg" for row in range(3)]
    table = [{"INPUT": one, "OUTPUT": str(path)} for one, path in zip([good, empty, good], paths)]
    log = run_batch("findholes", table)
    assert [path.exists() for path in paths] == [True, False, True]
    assert "is empty" in log and "Traceback" not in log
