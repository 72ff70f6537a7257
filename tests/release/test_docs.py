"""The manual's examples run, its links lead somewhere, and its reference is current."""

import os
import re
import runpy
import subprocess
import sys

import pytest
from real_data import ROOT

from netpatterns import core

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def having(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@having("python")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert names.keys() & set(core.__all__)


@having("bash")
def test_commands(page, tmp_path):
    """They run as in a checkout where the demo has left its town."""
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    town = "from pathlib import Path; import town; town.write_town(Path('demo/streets.gpkg'))"
    script = f'mkdir demo; PYTHONPATH=scripts "$0" -c "{town}"\n' + "".join(blocks(page, "bash"))
    done = subprocess.run(
        ["bash", "-ec", script, sys.executable],
        cwd=tmp_path,
        env={**os.environ, "PATH": f"{ROOT / 'scripts'}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_scripts_exist(page):
    text = page.read_text()
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)
    for path in re.findall(r"\b(?:scripts|tests|benchmarks)/[\w/.-]*\w", text):
        assert (ROOT / path).exists() or "NAME" in path, path


def test_the_readme_leads_to_every_page_and_every_picture_is_shown():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()
    ] == []
    text = "".join(page.read_text() for page in PAGES)
    assert [file.name for file in ROOT.glob("docs/images/*") if file.name not in text] == []


def test_the_python_page_names_every_export():
    text = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in core.__all__ if f"`{name}`" not in text] == []


def test_the_reference_is_what_the_algorithms_say(tmp_path):
    fresh = tmp_path / "reference.md"
    subprocess.run([ROOT / "scripts/python", ROOT / "scripts/reference.py", fresh], check=True)
    assert fresh.read_text() == (ROOT / "docs" / "reference.md").read_text()


def test_the_manual_prints_the_rules_of_the_modes():
    script = runpy.run_path(str(ROOT / "scripts" / "mode_rules.py"))
    assert script["page"]() == script["PAGE"].read_text(encoding="utf-8")
