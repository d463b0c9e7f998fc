"""The HTML report in a browser: as a plain page, and with its script."""

import base64
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from made_up_studies import cell, study_of

from report.documents import Documents

webdriver = pytest.importorskip("selenium.webdriver")
Keys = webdriver.Keys

SPECIAL = r"</script> & $x$ <!-- script --> 王"
LONG = "a name that is much too long for the heading of any column"
# In the order of the study; as text, 100 would come before 20 and 3×10⁻⁹ after both.
MEDIANS = {"b": 100, SPECIAL: 3e-9, LONG: 20, "d": -5e6}
CURVES = '[id="fig:convergence-d2"] .curves'


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    cells = [
        cell(label, problem, 2, np.full(5, median * scale), evaluations=1000 if label == "b" else 10_000)
        for problem, scale in (("p", 1), ("q", 2))
        for label, median in MEDIANS.items()
    ]
    study = replace(study_of(cells, lab3=["d"]), title=SPECIAL, author=SPECIAL, names={"b": "Bee Search"})
    path = tmp_path_factory.mktemp("page") / "alone.html"
    path.write_text(
        Documents(study).html(r"Mine: \[\frac{a}{b}\] Table~\ref{tab:problems}."), encoding="utf-8"
    )
    return path


@pytest.fixture(scope="module")
def browser():
    driver = shutil.which("chromedriver") or pytest.skip("needs chromedriver")
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-background-networking", "--window-size=1000,800"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def page(browser, file):
    browser.get(file.as_uri())
    yield browser
    assert browser.get_log("browser") == []


def ask(page, expression):
    return page.execute_script(f"const all = s => [...document.querySelectorAll(s)]; return {expression}")


def find(page, selector):
    return page.find_element("css selector", selector)


def visible_text(page, selector):
    return ask(page, f"all('{selector}').filter(e => e.checkVisibility()).map(e => e.textContent.trim())")


def readout(page):
    return [" ".join(line.split()) for line in ask(page, "all('#readout > *').map(e => e.innerText)")]


def test_the_page_stands_alone_and_keeps_text_as_text(page):
    assert (
        page.title
        == ask(page, "all('h1')[0].innerText")
        == ask(page, "all('.author')[0].innerText")
        == SPECIAL
    )
    assert ask(page, "performance.getEntriesByType('resource').length") == 0
    assert ask(page, "document.documentElement.scrollWidth <= innerWidth")
    assert ask(page, "all('a').filter(a => !document.getElementById(a.hash.slice(1))).length") == 0
    assert visible_text(page, "nav a") == visible_text(page, "h2[id]")
    numerator, denominator = ask(
        page, "all('.analysis mfrac > *').map(part => part.getBoundingClientRect().top)"
    )
    assert numerator < denominator
    assert "Table\u00a0" in ask(page, "all('.analysis').at(-1).innerText")


def test_no_text_of_a_figure_is_cut_off(page):
    beyond = """all('svg text').filter(text => {
        const inner = text.getBoundingClientRect(), outer = text.closest('svg').getBoundingClientRect();
        return Math.max(outer.left - inner.left, inner.right - outer.right, outer.top - inner.top) > 4;
    }).map(text => text.textContent)"""
    assert ask(page, "all('svg text').length") > 50
    assert ask(page, beyond) == []


def test_without_scripts_all_is_there_and_no_control_is(page, file):
    content = "[all('svg').length, all('td').filter(e => e.checkVisibility()).map(e => e.textContent)]"
    with_script = ask(page, content)
    page.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        page.get(file.as_uri())
        assert ask(page, content) == with_script
        assert visible_text(page, "button, input, .hint") == []
    finally:
        page.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})


def test_a_column_sorts_by_value_within_each_problem_and_back(page):
    table = '[id="tab:summary-d2"]'
    button = page.find_element("xpath", '//*[@id="tab:summary-d2"]//button[.="Median"]')
    original = ["Bee Search", SPECIAL, LONG, "d"]
    rising = ["d", SPECIAL, LONG, "Bee Search"]
    for order, expected in (("ascending", rising), ("descending", rising[::-1]), (None, original)):
        button.send_keys(Keys.ENTER)
        assert visible_text(page, f"{table} td:first-child") == expected * 2
        assert button.find_element("xpath", "..").get_attribute("aria-sort") == order


def test_the_tests_stay_below_the_sorted_ranks(page):
    column = '[id="tab:ranks"] td:first-child'
    before = visible_text(page, column)
    for _ in range(2):
        find(page, '[id="tab:ranks"] th:nth-child(2) button').send_keys(Keys.SPACE)
    assert visible_text(page, column) == before[3::-1] + before[4:]


@pytest.mark.parametrize(("number", "start"), [(0, "Bee"), (2, "a name")])
def test_a_hidden_algorithm_leaves_every_table_and_figure(page, number, start):
    page.execute_script("document.querySelectorAll('details').forEach(each => each.open = true)")
    naming = f"all('th, td').filter(e => e.checkVisibility() && e.textContent.startsWith('{start}')).length"
    drawn = f"all('svg .a{number}:not(.faint)').filter(e => getComputedStyle(e).display != 'none').length"
    before = ask(page, f"[{naming}, {drawn}]")
    assert min(before) > 5
    box = find(page, f'#chooser input[value="{number}"]')
    box.send_keys(Keys.SPACE)
    assert ask(page, f"[{naming}, {drawn}]") == [0, 0]
    assert start in find(page, "#chooser p").text
    # What is left of each table still lines up.
    ragged = """all('thead ~ tbody tr:has(td)').filter(row => row.checkVisibility()).filter(row => {
        const width = cells => [...cells].filter(e => e.checkVisibility()).reduce((n, e) => n + e.colSpan, 0);
        return width(row.cells) != width(row.closest('table').tHead.rows[0].cells);
    }).length"""
    assert ask(page, ragged) == 0
    box.send_keys(Keys.SPACE)
    assert ask(page, f"[{naming}, {drawn}]") == before


def test_the_keys_read_values_off_the_curves(page):
    find(page, '#chooser input[value="3"]').click()
    find(page, CURVES).send_keys(Keys.ARROW_DOWN, Keys.END)
    ends = ["● Bee Search (ended) 200", f"● {LONG} 40", f"● {SPECIAL} 6×10−9"]
    assert readout(page) == ["q", "value after 10,000 evaluations", *ends]
    find(page, CURVES).send_keys(Keys.ARROW_UP, Keys.HOME)
    # The made-up curves lie at (evaluations in all) / (evaluations so far) − 1 above their last value.
    assert readout(page)[:3] == ["p", "value after 10 evaluations", f"● {LONG} 1019"]
    find(page, CURVES).send_keys(Keys.ESCAPE)
    assert readout(page) == []


def test_the_pointer_reads_the_point_that_it_is_on(page):
    end_of_curve = find(page, f"{CURVES} .a0:not(.faint) use")
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", end_of_curve)
    webdriver.ActionChains(page, duration=0).move_to_element(end_of_curve).perform()
    assert readout(page)[:3] == ["p", "value after 1,000 evaluations", "● Bee Search 100"]


def test_in_print_the_controls_go_and_what_is_hidden_is_named(page):
    tool = shutil.which("pdftotext") or pytest.skip("needs poppler")
    find(page, '#chooser input[value="0"]').click()
    pdf = base64.b64decode(page.execute_cdp_cmd("Page.printToPDF", {})["data"])
    text = subprocess.check_output([tool, "-", "-"], input=pdf).decode()
    assert "Hidden: Bee Search" in text
    assert "Contents" not in text
    assert "Point at a curve" not in text
    assert "Median" in text
