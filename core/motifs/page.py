"""What the gallery and the report share: one HTML file that loads nothing else."""

from __future__ import annotations

import base64
import hashlib
from html import escape
from pathlib import Path

from .settings import FLAT, Settings


def page(title: str, body: str, script_file: str | None = None) -> str:
    """``title`` is text and ``body`` is HTML. The page's policy lets no other script run."""
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    if script_file:
        script = _asset(script_file)
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        policy += f"; script-src 'sha256-{digest}'"
        body += f"<script>{script}</script>"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_asset('page.css')}</style></head>\n"
        f"<body><h1>{escape(title)}</h1>\n{body}</body></html>\n"
    )


def describe(settings: Settings) -> str:
    """The settings in a few words."""
    words = [f"{settings.size} nodes"]
    if settings.partition is not None:
        words.append("coloured by a partition, whose parts the numbers give")
    elif not settings.boxed:
        words.append("topology only")
    else:
        words.append(" \N{MULTIPLICATION SIGN} ".join([str(settings.cells)] * settings.dimension))
        words[-1] += " cells" + ", seen from above, layer 1 lowest" * (settings.dimension == 3)
    marks = {
        "directed": settings.directed,
        "mirror images merged": settings.mirror,
        "aligned to the dominant bearing": settings.align,
        f"aligned to the edges within {settings.align_radius:g} m": settings.align_radius,
        f"flat up to {settings.flat:g}": settings.flat != FLAT,
    }
    return ", ".join(words + [text for text, holds in marks.items() if holds])


def percent(share: float) -> str:
    """With one decimal, or two digits if that would show nothing."""
    return f"{100 * share:.1f}%" if share >= 0.001 or not share else f"{100 * share:.2g}%"


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
