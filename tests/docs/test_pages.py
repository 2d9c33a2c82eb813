"""The manual is complete, and the figures that it quotes are the published ones."""

import re
import tomllib

import pandas as pd
import pytest

import manual
import p300bench


def overall(folder, protocol="within-session"):
    table = pd.read_csv(manual.ROOT / "leaderboard" / folder / "leaderboard.csv")
    rows = table[(table.scope == "overall") & ~table.simulated & (table.protocol == protocol)]
    return rows.set_index("detector")


def rows_of(page, first_heading, strip=" `"):
    """The cells of the table whose heading starts so."""
    table = re.search(
        rf"^\| {re.escape(first_heading)}.*?\n\n", manual.read(page) + "\n", re.M | re.S
    )
    lines = table[0].strip().splitlines()[2:]
    assert lines
    return [[cell.strip(strip) for cell in line.strip("|").split("|")] for line in lines]


def test_the_readmes_table_is_the_published_one():
    published = overall(".")
    for rank, detector, _, auc, cost in rows_of("README.md", "Rank"):
        row = published.loc[detector]
        assert (rank, auc) == (f"{row['rank']:.0f}{'=' if row.tied else ''}", f"{row.auc:.3f}")
        assert float(cost.removesuffix(" s")) == pytest.approx(row.total_s, abs=0.0051)


def test_the_papers_table_is_the_published_one():
    published = overall("papers")
    for detector, channels, auc, tuned, _ in rows_of("docs/methods/studies.md", "Detector"):
        assert (channels, auc) == (
            f"{published.n_channels[detector]:.0f}",
            f"{published.auc[detector]:.3f}",
        )
        assert tuned == (tuned and f"{published.auc[f'{detector}-tuned']:.3f}")


def test_the_api_page_names_the_whole_api():
    page = manual.read("docs/reference/api.md")
    assert [name for name in p300bench.__all__ if not re.search(rf"[`.]{name}\b", page)] == []


@pytest.mark.parametrize(
    "page",
    ["robust-fusion", "self-taught", "kindermans", "viana", "jansen", "morales", "rocco", "vareka"],
)
def test_a_methods_steps_name_code_that_exists(page):
    source = "".join(path.read_text("utf-8") for path in manual.ROOT.glob("plugins/**/*.py"))
    cells = " ".join(row[1] for row in rows_of(f"docs/methods/{page}.md", "St", strip=" "))
    named = {name for code in re.findall(r"`([\w.]+)`", cells) for name in code.split(".")}
    assert named
    assert named <= set(re.findall(r"(?:def|class) (\w+)", source))


def test_the_index_leads_to_every_page():
    docs, index = manual.ROOT / "docs", manual.read("docs/README.md")
    pages = {path.relative_to(docs).as_posix() for path in docs.rglob("*.md")}
    assert {page for page in pages if f"]({page})" not in index} == {"README.md"}


def test_the_citation_has_the_packages_version():
    version = tomllib.loads(manual.read("pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in manual.read("CITATION.cff")
