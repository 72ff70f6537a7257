"""The models that find gaps and best links."""

from __future__ import annotations

from .draft import Draft, expression, given, kept, output_of


def gaps_and_links() -> Draft:
    draft = Draft(
        "Streets to gaps and best links",
        "Maps the gaps in a network, and the new links that would shorten trips most.",
        "example,model,gaps,blocks,missing links,shortcuts,planning",
        "Runs 'Find gaps' and 'Find best new connections' on the same lines. Dark gaps are wide, "
        "and so hard to get round; the numbered links are the straight shortcuts that save most.",
        "The links know nothing of water, railways or buildings. To keep clear of those, use the "
        "model 'OpenStreetMap file to gaps and best links'.",
    )
    draft.ask_as("netpatterns:bestconnections", "INPUT", "MAX_LENGTH", "RADIUS", "COUNT")
    draft.step(
        "gaps",
        "netpatterns:findgaps",
        (0, 1.3),
        [kept("OUTPUT_GAPS", "Gaps", "Gaps")],
        INPUT=given("INPUT"),
    )
    draft.step(
        "links",
        "netpatterns:bestconnections",
        (2, 1.3),
        [kept("OUTPUT", "Links", "Best new links")],
        after=["gaps"],
        **{name: given(name) for name in ("INPUT", "MAX_LENGTH", "RADIUS", "COUNT")},
    )
    return draft


#: Where most streets have their buildings mapped, those say where people are.
BUILDINGS_MAPPED = "@Extract_BUILDING_COUNT > @Extract_HIGHWAY_COUNT"
#: For what is left out, which a model that is run from a script gets as NULL.
OSM_DEFAULTS = {"MAX_LENGTH": 200, "RADIUS": 1200, "COUNT": 10, "MAX_SLOPE": 8}


def osm_to_links() -> Draft:
    draft = Draft(
        "OpenStreetMap file to gaps and best links",
        "Finds the new paths and bridges that a town needs most, straight from an extract.",
        "example,model,openstreetmap,osm,gaps,missing links,walking,cycling,footbridge,report",
        "Imports the file, keeps the lines of one way of travelling, and runs 'Find gaps' and "
        "'Find best new connections'. Links keep clear of buildings, and say which water, railway "
        "or motorway they cross. Places weigh by their buildings or, where few are mapped, by the "
        "length of their streets.",
        "The lengths suit walking; for cycling, try trips of 3,000 m. In hills give an elevation "
        "raster. Without one, links keep away from hairpin bends, but some will still be steep.",
    )
    draft.ask_as("netpatterns:importosm", "INPUT")
    draft.ask_as("netpatterns:bestconnections", "MODE", MODE=1)
    draft.ask_as("netpatterns:bestconnections", *OSM_DEFAULTS, **OSM_DEFAULTS)
    draft.ask_as("netpatterns:bestconnections", "ELEVATION")
    draft.ask_as("netpatterns:importosm", "EXTENT")
    draft.step(
        "extract",
        "netpatterns:importosm",
        (0, 1.3),
        INPUT=given("INPUT"),
        EXTENT=given("EXTENT"),
    )
    streets, buildings = output_of("extract", "OUTPUT"), output_of("extract", "OUTPUT_BUILDINGS")
    network = {"INPUT": streets, "MODE": expression("coalesce(@MODE, 1)")}
    gaps = [kept("OUTPUT_GAPS", "Gaps", "Gaps")]
    draft.step("gaps", "netpatterns:findgaps", (0, 2.5), gaps, **network)
    draft.step(
        "links",
        "netpatterns:bestconnections",
        (2, 2.5),
        [
            kept("OUTPUT_BEFORE", "Before", "Old ways round"),
            kept("OUTPUT", "Links", "Best new links"),
            kept("OUTPUT_HTML", "Report", "Report"),
        ],
        after=["gaps"],
        BARRIERS=buildings,
        CLEARANCE=1.5,
        OBSTACLES=output_of("extract", "OUTPUT_OBSTACLES"),
        DEMAND=expression(f"if({BUILDINGS_MAPPED}, @Extract_OUTPUT_BUILDINGS, NULL)"),
        WEIGHTS=expression(f"if({BUILDINGS_MAPPED}, 2, 1)"),
        SPACING=50,
        ASSUME_MENDED=True,
        AVOID_HAIRPINS=True,
        ELEVATION=given("ELEVATION"),
        **network,
        **{name: expression(f"coalesce(@{name}, {value})") for name, value in OSM_DEFAULTS.items()},
    )
    return draft
