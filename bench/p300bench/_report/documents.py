"""The leaderboard in Markdown and LaTeX."""

from collections.abc import Sequence

from p300bench._report import dataset_table, tables
from p300bench._report.boards import Board, headlines
from p300bench._report.collection import Collection
from p300bench._report.formats import as_markdown, markdown_text
from p300bench._report.learning import (
    RANKINGS_ELSEWHERE,
    LearningCurve,
    learning_table,
    other_boards,
    widest,
)
from p300bench._report.paper import paper_tables
from p300bench._report.sweeps import optimism
from p300bench._report.verdict import about_unranked, verdict, warnings_about


def leaderboard_md(
    collection: Collection, boards: Sequence[Board], learning: Sequence[LearningCurve]
) -> str:
    blocks = ["# P300 detector leaderboard"]
    blocks += [f"Note: {markdown_text(text)}" for text in collection.cautions]
    shown = other_boards(boards, learning)
    first = [board for board in headlines(shown) if not board.apart]
    for board in first + [board for board in shown if board not in first]:
        blocks += _section(board, boards, collection.datasets)
    if shown or not learning:
        blocks.append(tables.legend(shown) if shown else "No job has a score.")
    blocks += _learning_sections(learning)
    blocks += [f"Missing: {markdown_text(text)}" for text in collection.notices]
    remarks = {"Skips and failures": tables.problems(collection), "Notes": tables.notes(collection)}
    for heading, table in (remarks | tables.sources(collection)).items():
        if table.rows:
            blocks += [f"## {heading}", as_markdown(table)]
    return "\n\n".join(blocks) + "\n"


def _section(board: Board, boards: Sequence[Board], datasets: dataset_table.Datasets) -> list[str]:
    answers = [
        f"- {answer.question} **{markdown_text(answer.short)}.** {markdown_text(answer.detail)}"
        for answer in verdict(board)
    ]
    blocks = [f"## {markdown_text(board.title)}", "\n".join(answers)]
    blocks += [f"**{markdown_text(warning)}**" for warning in warnings_about(board)]
    blocks.append(as_markdown(tables.short_ranking(board)))
    if board.sweeps:
        blocks.append(f"**{markdown_text(optimism(board.sweeps))}**")
    blocks += [f"† {markdown_text(sentence)}" for sentence in about_unranked(board)]
    if board.overall:
        heading = board.measure.heading
        blocks.append(f"{heading} by dataset, with the highest mean of each column in bold:")
        parts = dataset_table.parts_of(board, boards)
        blocks.append(as_markdown(dataset_table.by_dataset(board, parts, datasets)))
    else:
        blocks.append(markdown_text(dataset_table.about_subjects(board, datasets)))
    more = as_markdown(tables.other_scores(board))
    return [*blocks, "<details><summary>More scores and times</summary>", more, "</details>"]


def _learning_sections(curves: Sequence[LearningCurve]) -> list[str]:
    """The parts of an overall curve are folded away."""
    blocks = []
    for curve in curves:
        title, table = markdown_text(curve.title), as_markdown(learning_table(curve))
        body = [*(f"**{markdown_text(warning)}**" for warning in curve.warnings), table]
        if curve in widest(curves):
            blocks += [f"## {title}", *body]
        else:
            blocks += ["<details><summary>", title, "</summary>", *body, "</details>"]
    return blocks + [RANKINGS_ELSEWHERE] * bool(curves)


def leaderboard_tex(boards: Sequence[Board], collection: Collection) -> str:
    return paper_tables(boards, collection.datasets)
