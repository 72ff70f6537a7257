"""A page that draws each class and type of a census."""

from __future__ import annotations

import json
from html import escape
from typing import Any, Callable

from .census import Census, StandardError, by_count
from .drawing import draw_motif
from .legend import class_colour, class_title
from .page import describe, page, percent
from .scale import scale_html

#: Of classes and of types. The tables and the JSON census hold the rest.
MAX_DRAWN = 25_000

_CONTROLS = """<div class="controls">Sort by
<button data-order="count">count</button><button data-order="label">label</button>
<span>Go to <a href="#classes">classes</a> or <a href="#types">types</a></span>
<input id="filter" type="search" placeholder="Filter by name or label" aria-label="Filter"></div>
<noscript><p>This page needs JavaScript to show its drawings.</p></noscript>"""


def gallery_html(census: Census, check: Callable[[], None] = lambda: None) -> str:
    """The whole file. ``check`` is called now and then, and may raise to cancel."""
    facts = f"{census.total:,.0f} occurrences of {describe(census.settings)}."
    if census.bearing and not census.settings.align_radius:
        facts += f" Up is {census.bearing:.1f}\N{DEGREE SIGN} clockwise from north."
    if census.rate < 1:
        facts += f" Estimated from a sample at the rate {census.rate:g}, with standard errors."
    scale = scale_html([census], [census.name or "This network"])
    body = [f'<p class="note">{escape(facts)}</p>', scale, _CONTROLS]
    for kind, counts, errors in (
        ("classes", census.class_counts, census.class_errors),
        ("types", census.counts, census.type_errors),
    ):
        cards = []
        for label in by_count(counts)[:MAX_DRAWN]:
            check()
            class_label = census.class_of[label] if kind == "types" else label
            card = _card(census, label, class_label, counts[label], errors.get(label))
            cards.append(_script_text(card))
        cut = f" (the {MAX_DRAWN:,} commonest are drawn)" if len(counts) > MAX_DRAWN else ""
        body.append(
            f'<section id="{kind}"><h2>{kind.title()}: {len(counts):,}{cut}</h2>'
            '<div class="cards"></div><button hidden>Show more</button> '
            '<span class="status note"></span></section>'
            f'<script type="application/json" id="{kind}-data">[{",".join(cards)}]</script>'
        )
    title = f"Motifs of {census.name}" if census.name else "Motifs"
    return page(title, "\n".join(body), "gallery.js")


def _script_text(value: Any) -> str:
    """JSON without the two sequences that can end a script element or change how it is read."""
    return json.dumps(value, separators=(",", ":")).replace("</", "<\\/").replace("<!", "\\u003c!")


def _card(
    census: Census, label: str, class_label: str, count: float, error: StandardError | None
) -> dict[str, Any]:
    colour = class_colour(class_label)
    times, share = f"{count:,.0f}", percent(count / census.total)
    if error:
        times += f" \N{PLUS-MINUS SIGN} {error.of_count:,.0f}"
        share += f" \N{PLUS-MINUS SIGN} {percent(error.of_share)}"
    return {
        "label": label,
        "class": class_label,
        "name": class_title(class_label, census.name_of(class_label)),
        "colour": colour,
        "count": count,
        "times": times,
        "share": share,
        "svg": draw_motif(label, census.settings, colour),
    }
