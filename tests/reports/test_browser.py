"""The report in a real browser."""

from contextlib import chdir

import pyomo.environ as pyo
import pytest
from support import made_up_report, rows

import wasteopt

NAME = "<b>a</b></script>"


@pytest.fixture(scope="module")
def race(tmp_path_factory):
    """The folder of a report on two solvers."""
    costs = [900, 10_000, 80, 5, 70, 600, 4000, 30, 2, 11]
    objectives = {"exact": [[cost + n] for n, cost in enumerate(costs)], NAME: [[c] for c in costs]}
    traces = {name: [(0.1, 1, 99_999), (0.2, 2, 50_000), (0.5, 3, 20_000)] for name in objectives}
    report = {"automatic": ["comparison", "convergence"]}
    with chdir(folder := tmp_path_factory.mktemp("race")):
        made_up_report(objectives, report, sizes=range(1, 11), traces=traces, drawn=True)
    return folder / "out"


@pytest.fixture(scope="module")
def opened(race, browser):
    """The page, and its faults so far. It is slow to load, and each test uses its own part."""
    with browser.new_context(offline=True, viewport={"width": 1280, "height": 800}) as context:
        page, faults = context.new_page(), []
        for event in ("console", "pageerror"):
            page.on(event, lambda fault: faults.append(fault))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r))
        page.goto((race / "report.html").as_uri())
        yield page, faults


@pytest.fixture
def page(opened):
    """No test may leave an error, or a request to anything but the file."""
    yield opened[0]
    assert not opened[1]


@pytest.mark.slow
def test_tables_sort_by_number_and_filter(page):
    table = page.locator("table").first
    table.get_by_role("button", name="best", exact=True).click()
    column = table.locator("tbody tr:visible td:nth-child(7)")
    assert column.all_inner_texts()[:3] == ["2", "5", "8"]
    table.get_by_role("button", name="best", exact=True).click()
    assert column.all_inner_texts()[:2] == ["10,001", "10,000"]
    page.get_by_label("Filter rows").first.fill("I6 exact")
    assert column.all_inner_texts() == ["4,006"]


@pytest.mark.slow
def test_a_curve_shows_values_on_hover_and_switches_series(page):
    plot = page.locator(".opening .plot")
    plot.locator(".points path").nth(8).hover(force=True)
    plot.locator(".hovertext").get_by_text("9, 80").wait_for()  # 10 against 2
    assert plot.locator(".legendtext").all_text_contents() == ["exact", NAME]
    plot.locator(".legendtoggle").first.click()
    plot.locator(".scatterlayer .trace").nth(1).wait_for(state="detached")


def test_a_solver_has_one_colour_and_late_figures_open(page, race):
    fold = page.locator("details.fold").last
    fold.locator("summary").click()
    fold.scroll_into_view_if_needed()
    line = fold.locator(".js-line").nth(1)
    assert fold.locator("h3").inner_text() == "i9" and rows(race / "figures/convergence-i9.csv")
    swatch = page.locator("td", has_text=NAME).first.locator(".swatch")
    assert line.evaluate("e => e.style.stroke") == swatch.evaluate("e => e.style.background")


@pytest.mark.slow
def test_nothing_overflows_a_laptop_or_a_phone(page):
    for width in (1280, 375):
        if width != page.viewport_size["width"]:
            page.set_viewport_size({"width": width, "height": 800})
            page.reload()
        for figure in page.locator("figure:has(.plot):visible").all():
            figure.scroll_into_view_if_needed()
            figure.locator(".main-svg").first.wait_for()
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.slow
def test_a_report_on_the_data_opens_with_a_tornado_and_draws_its_folded_figures(browser, here):
    def model(a=1.0, b=1.0):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(a, None))
        for number in range(5):
            m.add_component(f"{NAME}{number}", pyo.Expression(expr=number + b * m.x))
        m.cost = pyo.Objective(expr=b * m.x)
        return m

    report = wasteopt.sensitivity(model, {"a": "50%", "b": "10%"}, steps=2).report
    with browser.new_context(offline=True) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", faults.append)
        page.goto(report.absolute().as_uri())
        assert page.locator(".opening img").get_attribute("alt") == "What moves cost"
        folded = page.locator("details.fold").first
        folded.locator("summary").click()
        assert folded.locator("h3").inner_text() == f"What moves {NAME}3"
        folded.locator(".barlayer .point").nth(3).wait_for(state="attached")
        assert not faults
