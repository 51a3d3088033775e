"""The report of a run, and the demo's page."""

import shutil

import numpy as np
import pandas as pd
import pytest
from browser import open_page
from support import PRODUCTS, cli, few_scenarios, sample_book, total

import fairmark
from fairmark.outputs import charts
from fairmark.outputs.product_charts import declared_charts, own_charts, standard_charts

MARKUP = '</td></svg><script>document.title = "ran"</script><b>'


def report_of(results, folder):
    return (results.write(folder) / "report.html").read_text("utf-8")


def add_to_product(workspace, top="", end=""):
    path = workspace / "assumptions/gi_runoff/product.toml"
    path.write_text(f"{top}\n{path.read_text()}\n{end}")


@pytest.mark.parametrize("product", PRODUCTS)
def test_every_report_opens_offline_and_fits_the_page(product, tmp_path):
    results = fairmark.run(product, sample_book(product, 3), overrides=few_scenarios(product))
    with open_page(results.write(tmp_path / "out") / "report.html") as visit:
        page = visit.page
        shown = [float(text.replace(",", "")) for text in page.locator(".headline dd").all_inner_texts()[:3]]
        assert shown == pytest.approx(list(total(results)[["bel", "mvm", "fair_value"]]), abs=0.5)
        assert page.locator("h2").all_inner_texts()[-4:] == ["Checks", "Warnings", "Assumptions", "Manifest"]
        assert page.locator("figure svg").count() > len(standard_charts(results))
        assert page.locator("figure:not(:has(.marks *))").count() == 0
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 688, "height": 1000})  # A4 less its margins
        assert page.evaluate("document.documentElement.scrollWidth") <= 688
    assert visit.errors == [] and visit.requests == []


def test_users_text_stays_text(workspace, tmp_path):
    add_to_product(workspace, end='[[chart]]\ntitle = "T"\ntable = "projection"\nx = "group"\ncolumns = ["bel"]')
    book = sample_book("gi_runoff", 2).assign(line=[MARKUP, "b"])
    results = fairmark.run("gi_runoff", book, group_by="line", workspace=workspace)
    with open_page(results.write(tmp_path / "out") / "report.html") as visit:
        assert visit.page.locator("script, b").count() == 0
        assert visit.page.locator("td").first.inner_text() == MARKUP
        assert visit.page.locator("figure").last.locator("title").first.text_content().startswith(MARKUP)
    assert visit.errors == []


def test_its_size_does_not_grow_with_points_or_groups(tmp_path):
    def size(copies):
        book = pd.concat([sample_book("gi_runoff")] * copies, ignore_index=True)
        results = fairmark.run("gi_runoff", book.assign(point_id=book.index), group_by="point_id")
        html = report_of(results, tmp_path / "out")
        assert f"{len(book) - 40:,} more rows are in summary.csv" in html
        assert f"{total(results)['bel']:,.0f}" in html
        return len(html)

    assert size(10) < 1.02 * size(1)


def test_a_notice_and_rejected_points_come_before_any_figure(workspace, tmp_path):
    add_to_product(workspace, top='notice = "These figures are fitted."')
    book = sample_book("gi_runoff", 5).assign(pattern=["nonsense", *["motor_reserves"] * 4], years_developed=0)
    html = report_of(fairmark.run("gi_runoff", book, skip_invalid=True, workspace=workspace), tmp_path / "out")
    top = html.partition("<h2>")[0]
    assert "These figures are fitted." in top and "1 of 5 points were rejected" in top
    totals = [row.partition("</tr>")[0] for row in html.split('<tr class="total">')[1:]]
    assert totals and all(row.endswith("<td>1</td>") for row in totals)


def test_it_holds_the_notes_and_the_margin_measures(tmp_path):
    options = {"margin": "cost_of_capital", "overrides": {"correlation": 0.3}}
    results = fairmark.run("gi_runoff", sample_book("gi_runoff"), **options)
    html = report_of(results, tmp_path / "out")
    for name in ("mvm", "mvm_standalone", "required_capital", "distress_mvm", "mvm_projected"):
        assert f"<td>{total(results)[name]:,.0f}</td>" in html
    assert f"<td>{total(results)['shortcut_ratio']:.2%}</td>" in html
    assert results.manifest["notes"]["Confidence level of the margin"] in html
    assert results.manifest["formulas"]["sha256"] in html


def test_monthly_flows_are_summed_into_years_and_balances_are_not(monkeypatch):
    drawn = {}
    for kind in ("bar", "line"):
        monkeypatch.setattr(charts, kind, lambda title, x, series, **_: drawn.update({title: (list(x), series)}))
    results = fairmark.run("term_life", overrides={"steps_per_year": 12})
    standard_charts(results)
    monthly = results.projection
    years, flows = drawn["Expected cash flows"]
    assert years == list(range(1, monthly["t"].max() // 12 + 1))
    np.testing.assert_allclose(flows["Net outgo"], monthly["liability_cf"][1:].to_numpy().reshape(-1, 12).sum(axis=1))
    years, balances = drawn["Run-off of the liability"]
    assert years[12] == 1 and list(balances["BEL"]) == list(monthly["bel"])


def test_an_opening_profit_that_would_flatten_the_rest_is_given_in_words():
    results = fairmark.run("unit_linked")
    opening = results.projection["profit_best_estimate"].iloc[0]
    assert f"Best estimate {opening:,.2f}" in standard_charts(results)[-1].note
    assert "off this scale" not in standard_charts(fairmark.run("gi_runoff"))[-1].note


def test_a_long_exhibit_shows_the_whole_book_and_lends_its_unit_to_no_other_table(workspace, tmp_path):
    add_to_product(workspace, end='[[chart]]\ntitle = "Cover"\ntable = "cover"\ncolumns = ["bel"]\nunit = "share"')
    results = fairmark.run("gi_runoff", workspace=workspace)
    results.exhibits["cover"] = pd.DataFrame({"group": ["a"] * 50 + ["total"], "t": 0, "bel": [0.25] * 50 + [0.75]})
    html = report_of(results, tmp_path / "out")
    assert "<td>75.00%</td>" in html and "<td>25.00%</td>" not in html
    assert f"<td>{total(results)['bel']:,.0f}</td>" in html


def test_a_chart_whose_columns_a_run_lacks_is_skipped(workspace):
    add_to_product(workspace, end='[[chart]]\ntitle = "Distress"\ntable = "summary"\ncolumns = ["distress_mvm"]')
    for margin, is_drawn in (("cost_of_capital", True), ("required_return", False)):
        titles = [chart.title for chart in own_charts(fairmark.run("gi_runoff", margin=margin, workspace=workspace))]
        assert ("Distress" in titles) == is_drawn


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('colums = ["bel"]', "Did you mean columns?"),
        ('columns = "bel"', "Give a list of names"),
        ('columns = ["bel"]\nkind = "pie"', "kind is pie"),
        ('columns = ["bel"]\nlabels = ["a", "b"]', "labels do not match"),
        ("", "needs a title and columns"),
    ],
)
def test_a_bad_chart_is_refused_before_the_run(workspace, tmp_path, entry, message):
    number = len(declared_charts(fairmark.inputs.find_workspace(workspace).product("gi_runoff"))) + 1
    add_to_product(workspace, end=f'[[chart]]\ntitle = "T"\n{entry}')
    done = cli("run", "gi_runoff", "--workspace", workspace, "--out", tmp_path / "out")
    assert done.status == 2 and f"product.toml, chart {number}: " in done.err and message in done.err
    assert not (tmp_path / "out").exists()


def test_the_demo_has_one_page_that_links_to_each_report(workspace, tmp_path):
    kept = ["gi_runoff", "term_life"]
    for folder in (workspace / "assumptions").glob("*/"):
        if folder.name not in kept and (folder / "product.toml").exists():
            shutil.rmtree(folder)
    done = cli("demo", "--workspace", workspace, "--out", tmp_path / "demo")
    assert done.status == 0 and f"Report: {tmp_path / 'demo' / 'report.html'}" in done.out
    with open_page(tmp_path / "demo" / "report.html") as visit:
        links = [link.get_attribute("href") for link in visit.page.locator("a").all()]
    assert links == [f"{product}/report.html" for product in kept]
    assert all((tmp_path / "demo" / link).is_file() for link in links)
    assert visit.errors == [] and visit.requests == []
