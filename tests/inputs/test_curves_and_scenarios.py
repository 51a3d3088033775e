import numpy as np
import pytest

from fairmark.inputs import smith_wilson_prices


@pytest.mark.parametrize(
    ("content", "kind", "values"),
    [
        ("term,spot\n0.5,-0.001\n10,0.03\n", "spot", [-0.001, 0.03]),
        ("Maturity;Zero yield (%)\n10;3\n0,5;-0,1\n", "spot", [-0.001, 0.03]),
        ("tenor,rate\n6M,(0.1%)\n10Y,3%\n", "spot", [-0.001, 0.03]),
        ("months,forward\n6,0.01\n120,0.03\n", "forward", [0.01, 0.03]),
        ("t,discount factor\n0,1\n0.5,1.001\n10,0.7\n", "price", [1.001, 0.7]),
    ],
)
def test_forms_of_curve(table, content, kind, values):
    curve = table("curve", content)
    assert (curve.kind, curve.terms.tolist(), curve.values.tolist(), curve.flat) == (kind, [0.5, 10], values, False)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("4", "For 4%, write 0.04 or 4%"),
        ("term,spot\n1,2.5\n", "line 2, spot: 2.5 is above"),
        ("term,price\n1,97.2\n", "write 0.972"),
        ("term,spot\n1,0.01\n1,0.02\n", "duplicate of line 2"),
        ("term,spot\n1,0.01\n2,\n", "line 3, spot: the cell is blank"),
        ("term,value\n1,0.01\n", "spot, forward or price"),
        ("term,forward\n0,0.01\n1,0.02\n", "none has term 0"),
        ("year,spot\n2026,0.01\n", "2026 is above 200"),
    ],
)
def test_faults_in_a_curve(table, refusal, source, message):
    assert message in refusal(table, "curve", source)


@pytest.mark.parametrize("rate", [0.035, "3.5%", "0,035", "\uff13\uff0e\uff15%"])
def test_a_flat_rate_is_not_taken_for_a_file(table, rate):
    curve = table("curve", rate)
    assert (curve.flat, curve.kind, curve.terms.tolist(), curve.values.tolist()) == (True, "spot", [1], [0.035])


def test_a_high_curve_may_be_in_percent(table):
    assert "If you meant 0.5%" in table("curve", "term,spot\n1,0.1\n2,0.5\n").warnings[0]


def test_shocking_prices_moves_their_spot_rates(table):
    shocked = table("curve", f"term,price\n2,{1.03**-2}\n").adjusted(add=0.01)
    assert shocked.values == pytest.approx([1.04**-2])


def test_a_workbook_in_eiopas_layout(table, workbook, refusal):
    def rows(rate):
        head = [[], [None, "Main menu", "Euro", "United Kingdom"], [None, None, "EUR_31_12", "UK_31_12"]]
        return [*head, [None, "UFR", 3.3, 3.3], [None, 1, rate, 0.04], [None, 2, 0.02, 0.05]]

    workbook("rfr.xlsx", RFR_spot_no_VA=rows(0.01), RFR_spot_with_VA=rows(0.015), Spot_NO_VA_shock_UP=rows(0.5))
    firsts = [
        table("curve", f"rfr.xlsx#{part}").values[0] for part in ("Euro", "RFR_spot_with_VA/EUR", "united kingdom")
    ]
    assert firsts == [0.01, 0.015, 0.04]
    assert "rfr.xlsx#Euro" in refusal(table, "curve", "rfr.xlsx")
    assert "Did you mean Euro?" in refusal(table, "curve", "rfr.xlsx#Eurro")
    assert "stale" in refusal(table, "curve", "rfr.xlsx#Spot_NO_VA_shock_UP/Euro")


def test_eiopas_own_workbook_and_its_extrapolation(table, real_files):
    (path,) = (real_files / "eiopa").glob("*.xlsx")
    euro = table("curve", f"{path}#Euro")
    assert (euro.values[[0, 9, 19]].tolist(), len(euro.terms), euro.lines[0]) == ([0.02076, 0.02863, 0.03209], 150, 11)
    assert table("curve", f"{path}#Switzerland").values[0] < 0
    # EIOPA fits unrounded swap rates; its spot rates are printed to a tenth of a basis point.
    prices = smith_wilson_prices(euro.terms[:20], euro.values[:20], 0.033, 0.073632, euro.terms)
    assert prices ** (-1 / euro.terms) - 1 == pytest.approx(euro.values, abs=1e-4)


def test_smith_wilson_fits_the_quotes_and_tends_to_the_ultimate_rate():
    terms, spots = np.array([0, 0.5, 3, 10]), np.array([0, -0.002, 0.01, 0.025])
    assert smith_wilson_prices(terms, spots, 0.035, 0.15, terms) == pytest.approx((1 + spots) ** -terms, abs=1e-12)
    near, far = smith_wilson_prices(terms, spots, 0.035, 0.15, [150.5, 151.5])
    assert near / far - 1 == pytest.approx(0.035, abs=1e-8)


def test_scenarios_in_any_order(table):
    scenarios = table("scenario_file", "scenario,time,return\nb,2,0.2\na,1,-5%\nb,1,0.1\na,2,0\n")
    assert (scenarios.kind, scenarios.ids.tolist(), scenarios.times.tolist()) == ("return", ["b", "a"], [1, 2])
    assert scenarios.values.tolist() == [[0.1, 0.2], [-0.05, 0]]
    assert scenarios.rows()[0] == {"line": 4, "scenario": "b", "time": 1, "return": 0.1}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,0,0.01\n1,1,0.01\n2,0,0.01\n", "line 4: scenario 2 has no time 1"),
        ("1,0,0.01\n1,2,0.01\n", "scenario 1 has no time 1"),
        ("1,0,0.01\n1,0,0.02\n", "duplicate of line 2"),
        ("1,0,3.5\n", "write 0.035"),
        ("1,9999,0.01\n", "above 2400"),
    ],
)
def test_faults_in_scenarios(table, refusal, rows, message):
    assert message in refusal(table, "scenario_file", "scenario,time,rate\n" + rows)
