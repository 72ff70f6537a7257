"""Turns the README and docs/ into HTML pages that need no network.

The ZIP must build with a bare Python, so no Markdown library is at hand. This reads the Markdown
that the manual uses: headings, paragraphs, lists, quotes, tables, code, links, pictures, emphasis.
"""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from html import escape, unescape
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STYLE = Path(__file__).with_name("manual.css")

ITEM = re.compile(r"([-*]|\d+\.) +")
INLINE = re.compile(
    r"(?P<ticks>`+)(?P<code>.+?)(?P=ticks)"
    r"|\\(?P<plain>[^\w\s])"
    r"|(?P<picture>!?)\[(?P<words>[^\]]*)\]\((?P<target>[^)\s]+)\)"
    r"|<(?P<address>https?://[^>\s]+)>"
    r"|\*\*(?P<strong>.+?)\*\*"
    r"|(?<![\w*])\*(?P<emphasis>[^\s*](?:[^*]*[^\s*])?)\*(?![\w*])",
    re.DOTALL,
)
PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="stylesheet" href="manual.css">
</head>
<body>
<nav>
{menu}
</nav>
<main>
{body}
</main>
</body>
</html>
"""


def sources() -> dict[str, str]:
    """Each page's name in the manual, by its path in the checkout, in the README's order."""
    found = {f"docs/{file.name}": f"{file.stem}.html" for file in sorted(ROOT.glob("docs/*.md"))}
    contents = (ROOT / "README.md").read_text(encoding="utf-8").rpartition("\n## Manual")[2]
    listed = [path for path in re.findall(r"\((docs/[^)#]+)", contents) if path in found]
    return {
        "README.md": "index.html",
        **{path: found[path] for path in (*listed, *found)},
        "i18n/README.md": "translating.html",
    }


def anchor(heading: str) -> str:
    """As code hosts make it, so that a link works in both places."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


class Page:
    def __init__(self, path: str, names: dict[str, str]) -> None:
        self._folder, self._names = posixpath.dirname(path), names
        self.text = (ROOT / path).read_text(encoding="utf-8")
        self.title = re.search(r"^# (.*)", self.text, re.MULTILINE)[1]

    def body(self, algorithms: list[str]) -> str:
        """An algorithm's id is also the anchor of the first section that opens by naming it."""
        html = "\n".join(self._blocks(self.text.splitlines()))
        for name in algorithms:
            opening = rf"(?=<h[23] [^\n]*\n(?:<p><img[^\n]*\n)?<p>[^\n]*<code>{name}</code>)"
            if f'id="{name}"' not in html:
                html = re.sub(opening, f'<span id="{name}"></span>', html, count=1)
        return html

    def _blocks(self, lines: list[str]) -> Iterator[str]:
        lines = lines[::-1]

        def take(pattern: str) -> list[str]:
            taken = []
            while lines and re.match(pattern, lines[-1]):
                taken.append(lines.pop())
            return taken

        while lines:
            line = lines[-1]
            if not line.strip():
                lines.pop()
            elif line.startswith("```"):
                lines.pop()
                yield _code(take("(?!```)"))
                lines.pop()
            elif line.startswith("    "):
                yield _code([one[4:] for one in take("    |$")])
            elif heading := re.match(r"(#+) (.*)", line):
                lines.pop()
                tag, words = f"h{len(heading[1])}", heading[2]
                yield f'<{tag} id="{anchor(words)}">{self._inline(words)}</{tag}>'
            elif line.startswith("|"):
                yield self._table(take(r"\|"))
            elif line.startswith(">"):
                inner = self._blocks([one[2:] for one in take(">")])
                yield f"<blockquote>{''.join(inner)}</blockquote>"
            elif item := ITEM.match(line):
                numbered = item[1][0].isdigit()
                yield self._list(take(r"(\d+\. | |$)" if numbered else "([-*] | |$)"), numbered)
            else:
                words = [lines.pop(), *take(r"(?!```|#+ |\||[-*] |1\. )\s*\S")]
                yield f"<p>{self._inline(' '.join(map(str.strip, words)))}</p>"

    def _list(self, lines: list[str], numbered: bool) -> str:
        items: list[list[str]] = []
        for line in lines:
            if item := ITEM.match(line):
                indent = item.end()
                items.append([line[indent:]])
            else:
                items[-1].append(re.sub(f"^ {{0,{indent}}}", "", line))
        inner = "".join(f"<li>{''.join(self._blocks(item))}</li>" for item in items)
        return (
            f'<ol start="{lines[0].split(".")[0]}">{inner}</ol>'
            if numbered
            else f"<ul>{inner}</ul>"
        )

    def _table(self, lines: list[str]) -> str:
        head, rules, *rows = (re.split(r"(?<!\\)\|", line.strip())[1:-1] for line in lines)
        styles = [' class="number"' if rule.strip().endswith("-:") else "" for rule in rules]

        def row(cells: list[str], tag: str) -> str:
            texts = (self._inline(cell.strip().replace("\\|", "|")) for cell in cells)
            return "".join(f"<{tag}{style}>{text}</{tag}>" for style, text in zip(styles, texts))

        inner = [row(head, "th"), *(row(cells, "td") for cells in rows)]
        return "<table>" + "".join(f"<tr>{one}</tr>" for one in inner) + "</table>"

    def _inline(self, text: str) -> str:
        parts, done = [], 0
        for match in INLINE.finditer(text):
            parts += [_words(text[done : match.start()]), self._span(match)]
            done = match.end()
        return "".join(parts) + _words(text[done:])

    def _span(self, match: re.Match[str]) -> str:
        if match["code"]:
            return f"<code>{escape(match['code'])}</code>"
        if match["plain"]:
            return escape(match["plain"])
        if match["strong"] or match["emphasis"]:
            tag = "strong" if match["strong"] else "em"
            return f"<{tag}>{self._inline(match['strong'] or match['emphasis'])}</{tag}>"
        target = self._target(match["target"] or match["address"])
        if match["picture"]:
            return f'<img src="{target}" alt="{escape(match["words"])}">'
        words = self._inline(match["words"] or match["address"])
        return f'<a href="{target}">{words}</a>' if target else words

    def _target(self, link: str) -> str:
        """Empty for a file of the checkout that is no part of the manual."""
        if link.startswith(("http:", "https:", "#")):
            return escape(link)
        file, mark, section = link.partition("#")
        path = posixpath.normpath(posixpath.join(self._folder, file))
        name = path.removeprefix("docs/") if path.startswith("docs/images/") else ""
        name = self._names.get(path, name)
        return name and escape(name + mark + section)


def _words(text: str) -> str:
    return escape(unescape(text), quote=False)


def _code(lines: list[str]) -> str:
    return "<pre><code>" + escape("\n".join(lines).rstrip()) + "</code></pre>"


def files() -> dict[str, bytes]:
    """All that the manual's folder holds, by name."""
    names = sources()
    pages = {name: Page(path, names) for path, name in names.items()}
    algorithms = re.findall(r"^### (\w+)$", pages["reference.html"].text, re.MULTILINE)
    made = {STYLE.name: STYLE.read_bytes()}
    for name, page in pages.items():
        menu = (
            f'<a href="{other}"{" aria-current=page" * (other == name)}>{escape(one.title)}</a>'
            for other, one in pages.items()
        )
        text = PAGE.format(
            title=escape(page.title), menu="\n".join(menu), body=page.body(algorithms)
        )
        made[name] = text.encode()
    pictures = sorted(ROOT.glob("docs/images/*"))
    return made | {f"images/{file.name}": file.read_bytes() for file in pictures}


def refresh(folder: Path) -> None:
    """Write the manual into a folder if that is older than its sources, and can be written."""
    stamp = folder / "built"
    inputs = [Path(__file__), STYLE, *ROOT.glob("docs/**/*"), *map(ROOT.joinpath, sources())]
    if stamp.exists() and stamp.stat().st_mtime >= max(file.stat().st_mtime for file in inputs):
        return
    with suppress(OSError):
        (folder / "images").mkdir(parents=True, exist_ok=True)
        for name, content in files().items():
            partial = folder / f"{os.getpid()}.part"
            partial.write_bytes(content)
            partial.replace(folder / name)
        stamp.touch()
