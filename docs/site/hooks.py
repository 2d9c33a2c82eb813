"""Lay the site out as the repository is, so that the pages' relative links work in both."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

import p300bench

ROOT = Path(__file__).parents[2]
PUBLISHED = (
    "README.md",
    "CITATION.cff",
    "docs/**/*.md",
    "docs/img/*",
    "docs/site/*.css",
    "leaderboard/**/*.md",
    "leaderboard/**/*.html",
    "leaderboard/**/*.csv",
    "leaderboard/**/run.json",
    "leaderboard/**/suite.toml",
    "plugins/example/*.md",
    "plugins/example/*.py",
)


@event_priority(100)
def on_files(files: Files, config: MkDocsConfig) -> Files:
    theme = [file for file in files if file.src_dir != config.docs_dir]
    paths = [path for pattern in PUBLISHED for path in sorted(ROOT.glob(pattern))]
    docstrings = File.generated(config, "docs/reference/docstrings.md", content=_docstrings())
    return Files([*theme, *(_file(path, config) for path in paths), docstrings])


def on_page_markdown(markdown: str, **_: object) -> str:
    """GitHub renders the tables inside a `details` element unasked, and MkDocs does not."""
    return markdown.replace("<details>", "<details markdown>")


def _file(path: Path, config: MkDocsConfig) -> File:
    file = File(str(path.relative_to(ROOT)), str(ROOT), config.site_dir, use_directory_urls=False)
    if path.name == "leaderboard.md":  # leaderboard.html, the page with pictures, has that name
        file.dest_uri = file.dest_uri.replace("leaderboard.html", "tables.html")
    return file


def _docstrings() -> str:
    names = sorted(p300bench.__all__, key=lambda name: (name[0].isupper(), name))
    return "\n\n".join(["# Functions and classes", *(f"::: p300bench.{name}" for name in names)])
