"""What scripts and models rely on never disappears or changes.

tests/released/contract.txt has a line for each promise. To add those of a new feature, run the
tests with NETPATTERNS_RECORD=1; that never removes a line.
"""

import inspect
import os
import re

import pytest
from every_algorithm import IDS, all_outputs, examples
from qgis.core import QgsApplication, QgsProcessingParameterDefinition, QgsWkbTypes
from qgis.PyQt.QtCore import QVariant
from qgis_support import ROOT, run

from netpatterns import core

CONTRACT = ROOT / "tests" / "released" / "contract.txt"
KINDS = {QVariant.Int: "whole", QVariant.LongLong: "whole", QVariant.Double: "real"}
#: The fields of the example layers, which results only pass on.
GIVEN = {"street", "stop", "zone"}


def plain(value):
    if isinstance(value, (bool, str)):
        return repr(value) if value != "" else "None"
    return f"{value:g}" if isinstance(value, (int, float)) else "None"


def declared(algorithm):
    name, required, mandatory = algorithm.name(), [], []
    for parameter in algorithm.parameterDefinitions():
        subject = f"{name} {parameter.name()}"
        yield f"{subject} is a {parameter.type()}, default {plain(parameter.defaultValue())}"
        if parameter.type() == "enum":
            yield from (f"{subject}={n} means {text}" for n, text in enumerate(parameter.options()))
        optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
        if not optional:
            mandatory.append(parameter.name())
        if not optional and plain(parameter.defaultValue()) == "None":
            required.append(parameter.name())
    yield f"{name} requires only: {' '.join(sorted(required))}".strip()
    # QGIS finds fault with a saved model that lacks one of these, even if it has a default.
    yield f"{name} needs in a model only: {' '.join(sorted(mandatory))}".strip()
    yield from (f"{name} returns {output.name()}" for output in algorithm.outputDefinitions())


def written(name, inputs, folder):
    outputs = all_outputs(name, folder)
    results = run(name, **inputs, **outputs)
    for output in (output for output, place in outputs.items() if place == "memory:"):
        layer = results[output]
        yield f"{name} {output} holds {QgsWkbTypes.geometryDisplayString(layer.geometryType())}"
        for field in (field for field in layer.fields() if field.name() not in GIVEN):
            yield f"{name} {output} has the field {field.name()}, {KINDS.get(field.type(), 'text')}"


def arguments(name, function):
    found = list(inspect.signature(function).parameters.values())
    for place, argument in enumerate(one for one in found if one.name != "self"):
        way = "by keyword" if argument.kind == argument.KEYWORD_ONLY else f"in place {place}"
        default = "" if argument.default is argument.empty else f"={plain(argument.default)}"
        yield f"core {name} takes {argument.name}{default} {way}"


def members(kind):
    """Those that a class names in `_PUBLIC`, or else all without an underscore."""
    fields = [*getattr(kind, "__dataclass_fields__", ()), *getattr(kind, "__annotations__", ())]
    ours = [base for base in kind.__mro__ if base.__module__.startswith("netpatterns")]
    every = {*fields, *(name for base in ours for name in vars(base))}
    every.update(*(re.findall(r"\bself\.(\w+)", inspect.getsource(base)) for base in ours))
    every -= {name for base in kind.__mro__ if base not in ours for name in vars(base)} - {*fields}
    public = getattr(kind, "_PUBLIC", [name for name in every if not name.startswith("_")])
    return {name: getattr(kind, name, None) for name in public if name in every}


def returned(function):
    """The classes of the core that a function says it returns."""
    names = re.findall(r"\w+", str(inspect.signature(function).return_annotation))
    kinds = [function.__globals__.get(name) for name in names]
    return [kind for kind in kinds if inspect.isclass(kind) and "netpatterns" in kind.__module__]


def exported():
    values = {name: getattr(core, name) for name in core.__all__}
    classes = {name: value for name, value in values.items() if inspect.isclass(value)}
    for name, value in values.items():
        yield f"core exports {name}"
        if name not in classes or name in ("Runner", "DaskExecutor"):
            yield from arguments(name, value)
        if inspect.isfunction(value):
            for kind in set(returned(inspect.unwrap(value))) - set(classes.values()):
                yield from (f"core {name} gives a result with {one}" for one in members(kind))
    yield "core exports Network.from_edges"
    for name, kind in classes.items():
        for member, value in members(kind).items():
            yield f"core {name} has {member}"
            if callable(value) and member not in getattr(kind, "__annotations__", ()):
                yield from arguments(f"{name}.{member}", value)


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contract")
    inputs, lines = examples(folder, "memory"), set(exported())
    for algorithm in QgsApplication.processingRegistry().providerById("netpatterns").algorithms():
        lines.update(declared(algorithm))
    for name in IDS:
        lines.update(written(name, inputs[name], folder))
    if os.environ.get("NETPATTERNS_RECORD"):
        CONTRACT.write_text("\n".join(sorted(promised() | lines)) + "\n")
    return lines


def promised():
    return set(CONTRACT.read_text().splitlines())


def test_every_promise_is_kept(offered):
    assert sorted(promised() - offered) == []


def test_all_that_is_offered_is_recorded(offered):
    assert sorted(offered - promised()) == []
