"""The manual's examples work, and its links and file names lead somewhere."""

import re

import pytest
import yaml
from docs_pages import blocks
from project import ROOT

from hookechain.config.plan import Plan
from hookechain.config.schema import Config
from hookechain.model.value import validated

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
CONFIGS = [
    text
    for page in ("config", "physics")
    for text in blocks(f"docs/{page}.md", "yaml")
    if "experiments:" in text
]


@pytest.mark.parametrize("text", CONFIGS, ids=range(len(CONFIGS)))
def test_a_config_is_valid_and_gets_no_warning(text):
    notes = Plan(validated(Config, yaml.safe_load(text))).notes()
    assert [
        note for note in notes if not re.search("is left out|does not give|mean motion", note)
    ] == []


def test_the_steady_state_prints_what_its_comment_says(capsys):
    exec(blocks("docs/physics.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("0.190983")


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_every_link_and_source_file_exists(page):
    text = page.read_text()
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor
    for file in re.findall(r"`(\w+/[\w/]+\.(?:py|smk))`", text):
        assert (ROOT / file).exists() or (ROOT / "src/hookechain" / file).exists(), file
