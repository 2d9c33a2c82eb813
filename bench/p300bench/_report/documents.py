"""The leaderboard in Markdown and LaTeX."""

from collections.abc import Sequence

from p300bench._report import dataset_table, tables
from p300bench._report.boards import Board, headlines
from p300bench._report.collection import Collection
from p300bench._report.formats import as_markdown, markdown_text
from p300bench._report.paper import paper_tables
from p300bench._report.verdict import about_unranked, verdict, warnings_about


def leaderboard_md(collection: Collection, boards: Sequence[Board]) -> str:
    blocks = ["# P300 detector leaderboard"]
    blocks += [f"Note: {markdown_text(text)}" for text in collection.cautions]
    first = [board for board in headlines(boards) if not board.apart]
    for board in first + [board for board in boards if board not in first]:
        blocks += _section(board, boards, collection.datasets)
    blocks.append(tables.LEGEND if boards else "No job has a score.")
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
    blocks += [f"† {markdown_text(sentence)}" for sentence in about_unranked(board)]
    if board.overall:
        blocks.append("AUC by dataset, with the highest mean of each column in bold:")
        parts = dataset_table.parts_of(board, boards)
        blocks.append(as_markdown(dataset_table.by_dataset(board, parts, datasets)))
    else:
        blocks.append(markdown_text(dataset_table.about_subjects(board, datasets)))
    more = as_markdown(tables.other_scores(board))
    return [*blocks, "<details><summary>More scores and times</summary>", more, "</details>"]


def leaderboard_tex(boards: Sequence[Board], collection: Collection) -> str:
    return paper_tables(boards, collection.datasets)
