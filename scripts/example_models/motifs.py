"""The models that count motifs on a network that they first make."""

from __future__ import annotations

from .draft import Draft, given, kept, output_of


def mocnik_fingerprint() -> Draft:
    draft = Draft(
        "Points to a Mocnik network to its fingerprint",
        "Links points by nearness, and counts the motifs of that network.",
        "example,model,mocnik,stops,stations,fingerprint,motifs,census",
        "Runs 'Mocnik network from points', and 'Count motifs' on its lines. The fingerprint is "
        "the share of each motif class; the Network Motifs panel draws it.",
        "Save the census file, and give it to 'Compare fingerprints' beside the real network of "
        "these points, to see how much of that nearness alone explains.",
    )
    draft.ask_as("netpatterns:mocnikfrompoints", "INPUT", "RHO")
    draft.ask_as("netpatterns:countmotifs", "SIZE", "CELLS")
    draft.step(
        "mocnik",
        "netpatterns:mocnikfrompoints",
        (0.5, 1),
        INPUT=given("INPUT"),
        RHO=given("RHO"),
        UNDIRECTED=True,
    )
    draft.step(
        "motifs",
        "netpatterns:countmotifs",
        (1, 2),
        [
            kept("OUTPUT", "Network", "Mocnik network with motifs"),
            kept("OUTPUT_CLASSES", "Fingerprint", "Fingerprint"),
            kept("OUTPUT_TYPES", "Types", "Motif types"),
            kept("OUTPUT_JSON", "Census", "Census file"),
        ],
        INPUT=output_of("mocnik", "OUTPUT"),
        SIZE=given("SIZE"),
        CELLS=given("CELLS"),
    )
    return draft


def street_motifs() -> Draft:
    draft = Draft(
        "Simplified streets to motifs on the original lines",
        "Counts motifs on one centre line a street, and carries them back onto the input.",
        "example,model,simplify,centre lines,motifs,join,sources",
        "Runs 'Simplify network', and 'Count motifs' on its lines, so that dual carriageways and "
        "roundabouts do not count as blocks.",
        "The table of sources says which line stands for most of each feature, and two joins give "
        "the feature that line's motif. Any other result can be carried back in the same way.",
    )
    asked = ("INPUT", "MODE", "MAX_WIDTH")
    draft.ask_as("netpatterns:simplifynetwork", *asked)
    draft.step(
        "simplify", "netpatterns:simplifynetwork", (1, 1), **{name: given(name) for name in asked}
    )
    # A line's id is its line_id, which has another name if the input has such a field.
    draft.step(
        "lines",
        "native:refactorfields",
        (2, 2),
        INPUT=output_of("simplify", "OUTPUT"),
        FIELDS_MAPPING=[{"name": "line_id", "type": 2, "expression": "$id"}],
    )
    draft.step(
        "motifs",
        "netpatterns:countmotifs",
        (2, 3),
        INPUT=output_of("lines", "OUTPUT"),
        NODES=1,
        ALIGN_RADIUS=500,
    )
    draft.step(
        "main",
        "native:extractbyexpression",
        (1, 2),
        INPUT=output_of("simplify", "OUTPUT_SOURCES"),
        EXPRESSION='"main_line" = 1',
    )
    motif = ["motif_cls", "motif_name", "motif_frac", "motif_rgb"]
    draft.step(
        "table",
        "native:joinattributestable",
        (1, 4),
        INPUT=output_of("main", "OUTPUT"),
        FIELD="line_id",
        INPUT_2=output_of("motifs", "OUTPUT"),
        FIELD_2="line_id",
        FIELDS_TO_COPY=motif,
    )
    # As text, since the calculator's whole numbers are too short for some ids.
    for name, place, layer, formula in (
        ("ids", (0, 2), given("INPUT"), "$id"),
        ("keyed", (1, 5), output_of("table", "OUTPUT"), '"src_fid"'),
    ):
        field = {"FIELD_NAME": "input_fid", "FIELD_TYPE": 2, "FIELD_LENGTH": 20}
        draft.step(name, "native:fieldcalculator", place, INPUT=layer, FORMULA=formula, **field)
    draft.step(
        "back",
        "native:joinattributestable",
        (0, 6),
        [kept("OUTPUT", "Features", "Input lines with motifs", mandatory=True)],
        INPUT=output_of("ids", "OUTPUT"),
        FIELD="input_fid",
        INPUT_2=output_of("keyed", "OUTPUT"),
        FIELD_2="input_fid",
        FIELDS_TO_COPY=motif,
    )
    return draft
