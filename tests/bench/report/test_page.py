"""The page in headless Chromium."""

import csv
import itertools
import re
import shutil

import numpy as np
import pytest

import p300bench
import stored
from p300bench import Detections, Events, Scored
from p300bench._api.inspect_plot import _CLASSES
from stored import folder, record, study

STRANGE = "=</script><img src=x onerror=alert(1)>&_"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
CROWD = [f"detector-number-{place}" for place in range(15)]
RESPONSE = {"channel": STRANGE, "start_s": 0.0, "rate_hz": 4.0, "microvolts": True}
RESPONSE |= {"target": [0.0, 5.0, 1.0], "nontarget": [0.0, 1.0, 0.0], "default_recipe": True}


def records():
    for detector, auc, fit_s in (("slow", 0.9, 12), ("fast", 0.7, 0.02), (STRANGE, 0.6, 2)):
        aucs = auc + np.random.default_rng(len(detector)).normal(0, 0.01, 8)
        timings = stored.timings(fit={STRANGE: fit_s})
        yield from study({detector: aucs}, timings=timings, response=RESPONSE, notes=(STRANGE,))
    yield record("absent", status="failed", reason=STRANGE, subject=0)
    code = np.arange(12) % 4 + 1
    events = Events(code % 2, np.arange(12), character=code * 0, code=code, grid=(2, 2))
    spelled = Scored(events, Detections(code % 2, code % 2), code * 0)
    yield record("slow", dataset="sim-speller", scored=spelled)
    for isi_s in (1, 2):
        scored = stored.scored(conditions={"isi_s": isi_s, STRANGE: f"{STRANGE}{isi_s}"})
        yield record("slow", dataset="sim-isi", session=str(isi_s), scored=scored)


def crowd():
    """Fifteen detectors on two datasets; seven are alike, and the last skips some sessions."""
    rng = np.random.default_rng(0)
    for place, name in enumerate(CROWD):
        timings = stored.timings(fit={"classifier": 0.1 * 2 ** max(place - 6, 0)})
        for dataset, n_subjects in (("large", 14), ("small", 2)):
            aucs = 0.9 - 0.04 * max(place - 6, 0) + rng.normal(0, 0.005, n_subjects)
            skips = name == CROWD[-1] and dataset == "small"
            yield from study(
                {name: [None] * 2 if skips else aucs}, dataset=dataset, timings=timings
            )
        # A second session, so bad that a plot which kept it for one side only would show it.
        status = "failed" if name == CROWD[-1] else "ok"
        yield record(name, 0.1, dataset="large", subject=0, session="2", status=status)


@pytest.fixture(scope="module")
def tab():
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no chromium on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser.new_page()
        browser.close()


@pytest.fixture(scope="module")
def outs(tmp_path_factory):
    made = [folder(tmp_path_factory.mktemp("page"), list(of()), STRANGE) for of in (records, crowd)]
    for out in made:
        p300bench.report(out)
    return made


def visit(page, out):
    """Whatever a test does, the page must log nothing and request nothing but itself."""
    address, events = (out / "leaderboard.html").as_uri(), []
    for kind in ("console", "pageerror", "dialog", "request"):
        page.on(kind, lambda event: events.append(getattr(event, "url", event)))
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(address)
    yield page
    assert events == [address]


@pytest.fixture
def page(tab, outs):
    yield from visit(tab, outs[0])


@pytest.fixture
def crowded(tab, outs):
    yield from visit(tab, outs[1])


def boxes(page, selector):
    script = "all => all.map((one) => one.getBoundingClientRect().toJSON())"
    return page.locator(f"#board-0 {selector}").evaluate_all(script)


def names(page):
    return page.locator("#board-0 .ranking tbody tr:visible .t").all_text_contents()


@pytest.mark.parametrize("size", [(1366, 768), (360, 740)])
def test_the_first_screen_answers_and_nothing_overflows(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    answers = page.locator("#board-0 .answers")
    assert answers.locator("strong").all_text_contents() == [
        "Best: slow",
        "A significant lead",
        "13 s a session",
    ]
    box = answers.bounding_box()
    assert box["y"] + box["height"] < size[1]
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth", timeout=9000)


def test_every_picture_is_drawn_and_strangers_text_stays_text(page):
    for board in range(1, page.locator(".board").count()):
        page.select_option("#jump", f"board-{board}")
        page.wait_for_selector(f"#board-{board} svg")
    drawn = set(page.locator("figure:has(svg :is(polyline, rect)) h3").all_text_contents())
    assert drawn == {
        *("Each subject's AUC", "AUC against time", "Time by stage", "ROC curves", "d"),
        *("How far behind slow?", "One detector against another"),
        *("Characters right", "Bits a minute", "AUC against trials combined"),
        *("AUC by ISI (s)", f"AUC by {STRANGE}".replace("_", " ")),
    }
    assert page.locator("#board-0 .ahead").count() == 3
    assert page.locator("#board-0 .figures figure").first.locator("circle").count() == 24
    assert STRANGE in names(page)
    assert page.locator("img").count() == 0
    assert f"licence {STRANGE}" in page.inner_text("main")


def test_tables_sort_by_value_with_blanks_last(page):
    heading = page.locator("#board-0 .ranking th", has_text="Cost")
    heading.click()
    assert names(page) == ["fast", STRANGE, "slow", "absent"]
    heading.click()
    assert names(page) == ["slow", STRANGE, "fast", "absent"]


def test_tables_filter_and_export_what_is_shown(page):
    page.fill("#board-0 .ranking input", "IMG")
    assert names(page) == [STRANGE]
    saved = {}
    for kind in ("CSV", "LaTeX"):
        with page.expect_download() as download:
            page.locator("#board-0 .ranking .tools button", has_text=kind).click()
        saved[kind] = download.value.path().read_text(encoding="utf-8-sig")
    assert [row["Detector"] for row in csv.DictReader(saved["CSV"].splitlines())] == [f"'{STRANGE}"]
    assert r"alert(1)\textgreater{}\&\_ & " in saved["LaTeX"]
    assert re.findall(r"\\(\w+)rule", saved["LaTeX"]) == ["top", "mid", "bottom"]


def test_targets_have_the_colours_of_inspect(page):
    for _, is_target, colour in _CLASSES:
        line = page.locator(f"#responses .{'target' if is_target else 'nontarget'}")
        assert line.get_attribute("stroke") == colour


def test_the_first_screen_shows_the_differences_and_joins_the_ties(crowded):
    assert boxes(crowded, ".behind svg")[0]["bottom"] <= 768
    dots, tie = boxes(crowded, ".behind circle"), boxes(crowded, ".behind .tie")[0]
    assert [tie["top"] < dot["y"] < tie["bottom"] for dot in dots] == [True] * 7 + [False] * 8
    assert len(boxes(crowded, ".behind circle.close")) == 7
    steps = np.diff([dot["x"] for dot in dots[7:14]])  # each was made 0.04 worse than the last
    assert steps == pytest.approx(abs(steps.mean()), rel=0.25)
    assert dots[13]["y"] < boxes(crowded, ".behind .divider")[0]["y"] < dots[14]["y"]


def test_the_unranked_stay_apart_however_the_table_is_sorted(crowded):
    crowded.locator("#board-0 .ranking th", has_text="Behind first").dblclick()
    assert names(crowded)[:2] + names(crowded)[-1:] == [CROWD[13], CROWD[12], CROWD[14]]
    assert "Not ranked" in crowded.inner_text("#board-0 .ranking .divider")


def test_the_paired_tests_fit_and_name_their_columns(crowded):
    assert crowded.locator("#board-0 .pairs thead th").all_text_contents() == ["", *names(crowded)]
    [table], [room] = boxes(crowded, ".pairs table"), boxes(crowded, ".pairs .scroll")
    assert table["right"] <= room["right"] <= 1366


def test_a_cell_plots_its_pair_on_the_sessions_that_both_finished(crowded):
    crowded.locator("#board-0 .pairs tbody tr").last.locator("button").first.click()
    said = crowded.inner_text("#board-0 .result")
    assert f"{CROWD[14]} beats {names(crowded)[0]} in 0 of 14 subjects and loses in 14" in said
    assert float(re.search("AUC: −([.0-9]+)", said)[1]) == pytest.approx(0.32, abs=0.01)
    tips = crowded.locator("#board-0 .scatter circle").all_text_contents()
    assert [float(tip.split()[-1]) for tip in tips] == pytest.approx([0.9] * 14, abs=0.02)
    crowded.locator("#board-0 .scatter select").first.select_option(CROWD[9])
    dots = crowded.locator("#board-0 .scatter circle").all()
    fills = [dot.get_attribute("fill") for dot in dots]
    assert fills == [fills[0]] * 14 + [fills[-1]] * 2 != [fills[0]] * 16


def test_no_label_of_the_cost_plot_covers_another_or_a_dot(crowded):
    labels, dots = boxes(crowded, ".costs .label"), boxes(crowded, ".costs circle")
    assert len(labels) == 15
    for a, b in [*itertools.combinations(labels, 2), *itertools.product(labels, dots)]:
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) < 1


def test_a_pair_on_too_few_subjects_is_not_called_a_tie(tab, tmp_path):
    """Six wins of six give p = 0.03, which no correction for six pairs leaves significant."""
    aucs = {name: 0.9 - place * np.linspace(0.05, 0.1, 6) for place, name in enumerate("abcd")}
    p300bench.report(folder(tmp_path, study(aucs)))
    for page in visit(tab, tmp_path):
        assert page.inner_text(".result").endswith("Too few subjects to test.")
        assert page.locator(".behind :is(.close, .tie)").count() == 0
        assert "Rank" not in page.inner_text(".ranking thead")


def test_a_sweep_is_drawn_against_each_key_and_its_labels_differ(tab, tmp_path):
    aucs = {
        f"swept-detector-of-a-long-name:band={band};c={c};d={d}": [0.6, 0.7, 0.8]
        for band in ("[1,8]", "[1,12]")
        for c, d in itertools.product((100, 1, 10), (1, 3, 5))
    }
    p300bench.report(folder(tmp_path, study(aucs)))
    for page in visit(tab, tmp_path):
        figures = page.locator(".sweeps figure").all()
        assert [figure.locator(".swept").count() for figure in figures] == [9, 6, 6]
        assert ["log scale" in figure.text_content() for figure in figures] == [False, True, False]
        for figure in figures[1:]:
            points = figure.locator(".swept").first.get_attribute("points").split()
            left, middle, right = (float(point.split(",")[0]) for point in points)
            assert middle - left == pytest.approx(abs(right - middle))
        assert (
            len(set(page.locator(".costs .label").all_text_contents()))
            == len(boxes(page, ".costs .label"))
            > 9
        )


def test_a_learning_curve_opens_the_page_and_switches_to_minutes(tab, tmp_path):
    p300bench.report(folder(tmp_path, stored.learning()))
    for page in visit(tab, tmp_path):
        box = page.locator(".curve svg").bounding_box()
        assert box["y"] + box["height"] < 768
        assert (page.locator(".curve circle").count(), page.locator(".board[open]").count()) == (
            5,
            0,
        )
        assert "400" in page.locator(".curve .tick").all_text_contents()
        page.get_by_role("button", name="Minutes of calibration").click()
        assert "400" not in page.locator(".curve .tick").all_text_contents()
        page.locator("#board-0 > summary").click()
        page.wait_for_selector("#board-0 .behind svg")


@pytest.fixture
def replayed(tab, tmp_path):
    rounds = {"swept:a=1": [1, 2, 3, 3, 1], "swept:a=2": [4] * 5}
    jobs = [
        stored.replay(name, rounds[name], wrong=1, dataset=dataset, subject=subject)
        for name, dataset, subject in itertools.product(rounds, "de", range(4))
    ]
    p300bench.report(folder(tmp_path, [*jobs, record()]))
    yield from visit(tab, tmp_path)


def test_a_replay_has_its_own_pictures_and_no_auc(replayed):
    board = replayed.locator("#board-0")
    assert not re.search("AUC|NaN|undefined|null", board.inner_html())
    for title, words in {
        "Accuracy against time for a selection": "40% right in 7.2 s",
        "Accuracy along the sitting": "0% right around selection 4",
        "Are the probabilities honest?": "states 96%, and is right in 80%",
        "Net a minute against a": "4.50",
    }.items():
        dots = board.locator(f'figure[aria-label="{title}"] circle')
        assert f"swept:a=1: {words}" in dots.all_text_contents()
