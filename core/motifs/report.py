"""A page that compares networks: their groups, their distances and their class shares."""

from __future__ import annotations

from html import escape

from .compare import Comparison
from .drawing import draw_motif
from .legend import class_colour, class_title
from .page import describe, page, percent
from .scale import scale_html

#: The commonest classes get a chart each; the table has the rest.
MAX_CLASSES = 41
#: With more networks than this, the names above the matrix stand upright.
MAX_LEVEL_HEADS = 5
#: Pixels.
BAR, ROW, TREE = 120, 26, 480


def report_html(comparison: Comparison) -> str:
    """The whole file. Similar networks stand side by side throughout."""
    order = comparison.merges[-1].first + comparison.merges[-1].second
    settings = describe(comparison.censuses[0].settings)
    body = [
        f'<p class="note">{len(order)} networks. Motifs of {escape(settings)}.</p>',
        scale_html(comparison.censuses, comparison.names),
        "<h2>Groups of similar networks</h2>",
        _groups(comparison, order),
        _tree(comparison, order),
        "<h2>Distances</h2>",
        '<p class="note">Jensen-Shannon distance of the class shares: 0 if they are equal, 1 if no '
        "class is shared.</p>",
        _matrix(comparison, order),
        "<h2>Class shares</h2>",
        _totals(comparison, order),
        _charts(comparison, order),
    ]
    return page("Motif fingerprints", "\n".join(body))


def _groups(comparison: Comparison, order: list[int]) -> str:
    items = [
        ", ".join(escape(comparison.names[one]) for one in order if comparison.groups[one] == group)
        for group in sorted(set(comparison.groups))
    ]
    return '<ol id="groups">' + "".join(f"<li>{item}</li>" for item in items) + "</ol>"


def _tree(comparison: Comparison, order: list[int]) -> str:
    """Branches join at the mean distance between their networks, which grows to the left."""
    farthest = comparison.merges[-1].distance or 1
    tips = {one: (20.0 + TREE, ROW * (row + 0.5)) for row, one in enumerate(order)}
    texts = [
        f'<text x="{x + 8}" y="{y + 5}">{escape(comparison.names[one])}</text>'
        for one, (x, y) in tips.items()
    ]
    path = []
    for first, second, distance in comparison.merges:
        (x1, y1), (x2, y2) = tips[first[0]], tips[second[0]]
        x = 20 + TREE * (1 - distance / farthest)
        path.append(f"M{x1:.1f} {y1:.1f}H{x:.1f}V{y2:.1f}H{x2:.1f}")
        tips[first[0]] = x, (y1 + y2) / 2
    base = ROW * len(order) + 6
    ticks = [(20 + TREE * (1 - step / 4), farthest * step / 4) for step in range(5)]
    axis = f"M20 {base}h{TREE}" + "".join(f"M{x} {base}v5" for x, _ in ticks)
    texts += [
        f'<text x="{x}" y="{base + 19}" text-anchor="middle" font-size="12">{value:.2f}</text>'
        for x, value in ticks
    ]
    width, height = TREE + 40 + 10 * min(60, max(map(len, comparison.names))), base + 26
    return (
        f'<svg class="tree" width="{width}" viewBox="0 0 {width} {height}" role="img" '
        'aria-label="Tree of the networks by distance" fill="#222">'
        f'<path d="{"".join(path)}" fill="none" stroke="#222" stroke-width="1.5"/>'
        f'<path d="{axis}" stroke="#999"/>{"".join(texts)}</svg>'
    )


def _matrix(comparison: Comparison, order: list[int]) -> str:
    farthest = comparison.distances.max() or 1
    names = [escape(comparison.names[one]) for one in order]
    rows = []
    for one, name in zip(order, names):
        cells = "".join(
            f'<td style="background:rgba(0,114,178,{0.55 * value / farthest:.2f})">{value:.3f}</td>'
            for value in comparison.distances[one, order]
        )
        rows.append(f"<tr><th>{name}</th>{cells}</tr>")
    head = "".join(f"<th><span>{name}</span></th>" for name in names)
    return (
        f'<div class="wide"><table class="matrix{" many" * (len(order) > MAX_LEVEL_HEADS)}">'
        f"<thead><tr><th></th>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _charts(comparison: Comparison, order: list[int]) -> str:
    """A chart for each class, with a bar for each network, all on one scale."""
    first, shares = comparison.censuses[0], comparison.shares
    charts = [
        (
            f"{draw_motif(label, first.settings)}"
            f"<div>{escape(class_title(label, first.name_of(label)))}"
            f'<div class="label">{escape(label)}</div></div>',
            class_colour(label),
            column,
        )
        for label, column in zip(comparison.classes[:MAX_CLASSES], shares.T)
    ]
    if (others := len(comparison.classes) - MAX_CLASSES) > 0:
        charts.append((f"{others:,} others", "#999", shares[:, MAX_CLASSES:].sum(axis=1)))
    widest = max(column.max() for _, _, column in charts)
    figures = []
    for caption, colour, column in charts:
        rows = "".join(
            f'<tr><th>{escape(comparison.names[one])}</th><td><span class="bar" '
            f'style="width:{BAR * column[one] / widest:.1f}px;background:{colour}"></span>'
            f"{percent(column[one])}</td></tr>"
            for one in order
        )
        figures.append(
            f'<figure class="chart"><figcaption>{caption}</figcaption>'
            f"<table>{rows}</table></figure>"
        )
    return f'<div class="charts">{"".join(figures)}</div>'


def _totals(comparison: Comparison, order: list[int]) -> str:
    totals = []
    for one in order:
        census = comparison.censuses[one]
        totals.append(f"{comparison.names[one]} {'about ' * (census.rate < 1)}{census.total:,.0f}")
    return f'<p class="note">Occurrences: {escape("; ".join(totals))}.</p>'
