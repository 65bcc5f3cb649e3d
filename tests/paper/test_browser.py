"""The report in Chromium. Its driver listens on loopback, and the page may ask for nothing."""

import base64
import json
import os
import re
import shutil

import pytest

pytestmark = pytest.mark.browser


@pytest.fixture
def browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    quiet = "background-networking", "component-update", "sync", "quic", "gpu"
    for flag in "--headless", "--no-first-run", *(f"--disable-{part}" for part in quiet):
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def visit(browser, file, width):
    size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get_log("performance")  # of the browser's own first page
    browser.get(file.as_uri())


def faults(browser):
    found = [
        f"script: {e['message']}" for e in browser.get_log("browser") if e["level"] == "SEVERE"
    ]
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    asked = (e["params"] for e in events if e["method"] == "Network.requestWillBeSent")
    urls = (p["request"]["url"] for p in asked if p["documentURL"] == browser.current_url)
    found += [
        f"request: {u}" for u in urls if not u.startswith("data:") and u != browser.current_url
    ]
    spare = "const page = document.documentElement; return page.scrollWidth - page.clientWidth"
    return found + ["sideways scrolling"] * (browser.execute_script(spare) > 0)


def end_of(browser, solution):
    """The temperature of particle 0, as drawn."""
    points = browser.find_element("css selector", f"polyline.{solution}").get_attribute("points")
    return int(re.match(r"0,(\d+)", points)[1]) / 2000


@pytest.mark.parametrize("width", [1300, 390])
def test_the_report_works_and_stays_offline(paper_run, browser, width):
    visit(browser, paper_run.path / "results/report.html", width)
    assert (end_of(browser, "discrete"), end_of(browser, "continuum")) == (0.1065, 0.1895)
    browser.find_element("id", "time").send_keys("\ue012" * 80)  # the left arrow
    assert (browser.find_element("id", "clock").text, end_of(browser, "discrete")) == ("20", 0)
    browser.find_element("id", "profile").send_keys("step")
    assert end_of(browser, "discrete") == 0.4995

    picture = browser.find_element("css selector", "#claim-17 img")
    assert not picture.is_displayed()
    for summary in browser.find_elements("css selector", "summary"):
        summary.click()
    assert picture.is_displayed()
    assert browser.execute_script("return [...document.images].every(i => i.naturalWidth)")
    assert faults(browser) == []


@pytest.mark.parametrize(("width", "beside"), [(1300, True), (390, False)])
def test_figures_and_corrections_stand_side_by_side_if_there_is_room(
    paper_run, browser, width, beside
):
    visit(browser, paper_run.path / "results/report.html", width)
    for selector in '[id="section-5.1"] .beside > div', "#erratum-7 .pair > div":
        left, right = (part.rect for part in browser.find_elements("css selector", selector))
        assert (right["x"] >= left["x"] + left["width"]) == beside


def test_without_scripts_the_wave_is_a_still_and_print_shows_every_claim(paper_run, browser):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    visit(browser, paper_run.path / "results/report.html", 1300)
    assert end_of(browser, "discrete") == 0.1065
    assert not browser.find_element("id", "time").is_displayed()
    assert base64.b64decode(browser.print_page()).count(b"/Subtype /Image") >= 24 + 8


@pytest.mark.parametrize("width", [1300, 390])
def test_the_page_on_ones_own_run_fits_and_stays_offline(own_run, browser, width):
    visit(browser, own_run.path / "results/experiments/index.html", width)
    for summary in browser.find_elements("css selector", "summary"):
        summary.click()
    scales = browser.execute_script(
        "return [...document.images].map(i => i.width / i.naturalWidth)"
    )
    # The labels are 18 pixels high in the file, and so at least 12 on the screen.
    assert len(scales) > 10
    assert 2 / 3 < min(scales) <= max(scales) <= 1
    assert faults(browser) == []


def test_each_fault_is_noticed(browser, tmp_path):
    page = tmp_path / "bad.html"
    page.write_text('<img src="other.png"><p style="width: 900px">wide<script>oops()</script>')
    visit(browser, page, 390)
    found = " ".join(faults(browser))
    assert all(word in found for word in ("oops", "request: file", "sideways"))
