"""Drive the page in Chromium, from a local file. Without a browser, only its text is checked."""

import os
import re
import shutil

import pytest

from tests.mlp.model.test_damage import streets
from tests.mlp.show.days import SCRIPT, degenerate_plans, deliveries, storm

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
NEXT_FRAME = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if "MINLATENCY_NEEDS_BROWSER" in os.environ else pytest.skip)("no Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Open plans in one tab. Any error, dialog or request for anything else fails the test."""
    context, faults, file = browser.new_context(offline=True), [], tmp_path / "plan.html"
    page = context.new_page()
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))

    def open_plan(plan, width=1280, height=800):
        plan.write(file)
        page.set_viewport_size({"width": width, "height": height})
        page.goto(file.as_uri())
        page.evaluate(NEXT_FRAME)
        return page

    yield open_plan
    context.close()
    assert faults == []


def picture(page, name="map"):
    page.evaluate(NEXT_FRAME)
    return page.evaluate("(name) => document.getElementById(name).toDataURL()", name)


def test_the_file_is_whole_and_holds_no_text_as_markup(tmp_path):
    deliveries().write(tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text("utf-8")
    assert re.findall(r"https?:|src=|url\(|@import|href=\"(?!data:)", text) == []
    assert (text.count("<script"), text.count("</script")) == (2, 2)
    assert all(part in text for part in ("<td>007</td>", "&lt;b&gt;$title", "20.00%"))


@pytest.mark.parametrize("size", [(1280, 800), (360, 740)])
def test_choosing_a_vehicle_and_moving_the_slider(opened, size):
    page = opened(deliveries(), *size)
    assert page.inner_text("#status") == "08:00 · 0 of 4 served"
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    before = {name: picture(page, name) for name in ("map", "schedule", "curve")}
    page.fill("#time", "40")
    assert page.inner_text("#status") == "08:40 · 2 of 4 served"
    assert all(picture(page, name) != drawn for name, drawn in before.items())
    assert page.locator("tr.served td:nth-child(2)").all_inner_texts() == ["007", "=1+1"]

    everyone = picture(page)
    page.select_option("#vehicle", label="<b>$title")
    assert page.inner_text("#status") == "08:40 · 0 of 1 served"
    assert picture(page) != everyone
    assert page.locator(".sheet:visible td:nth-child(2)").all_inner_texts() == ["yard", SCRIPT]


def test_the_map_pans_zooms_and_tells_of_a_stop(opened):
    page = opened(deliveries())
    fitted, frame = picture(page), page.locator("#map").bounding_box()
    stop = page.evaluate("marks[0].badge")
    page.mouse.click(frame["x"] + stop["x"], frame["y"] + stop["y"])
    assert page.inner_text("#picked") == "007: stop 1 of =Van/1, 08:20 to 08:25"
    page.mouse.down()
    page.mouse.move(frame["x"] + stop["x"] + 40, frame["y"] + stop["y"])
    page.mouse.up()
    panned = picture(page)
    assert page.evaluate("marks[0].x") == pytest.approx(stop["x"] + 40, abs=1)
    page.click("#zoom-in")
    assert picture(page) not in (fitted, panned)
    page.click("#zoom-fit")
    assert picture(page) == fitted


def test_printing_gives_each_sheet_a_page(opened):
    page = opened(deliveries())
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) == 1 + 3 + 1


def test_the_slider_shows_who_is_back_on(opened):
    page = opened(storm())
    page.fill("#time", "16")
    assert page.inner_text("#status") == "08:16 · 1 of 2 repaired · 2 of 9 back on"
    assert sorted(page.evaluate("plan.backOn")) == [-1, 16, 39, 39]


def test_degenerate_plans_and_other_roads_are_shown(opened):
    for plan in [*degenerate_plans(), storm(streets([1, 2, 3]))]:
        page = opened(plan)
        page.select_option("#vehicle", "1")
        page.fill("#time", page.get_attribute("#time", "max"))
        page.evaluate(NEXT_FRAME)
        count = len(plan.routes[0]) - 1
        assert f"{count} of {count} " in page.inner_text("#status")
