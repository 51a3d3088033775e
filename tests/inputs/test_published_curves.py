"""Yield curves in their publishers' layouts. All the figures written here are synthetic."""

from datetime import date

import numpy as np
import pytest

from fairmark.inputs import load_assumptions

TERMS, RATES = np.array([1, 10]), np.array([0.04, 0.05])
KEY = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM"
CONTINUOUS = {
    "fed": '"Note: synthetic"\n\nSeries,Compounding Convention,Mnemonic(s)\nZero-coupon yield,Continuously Compounded,'
    "SVENYXX\nPar yield,Coupon-Equivalent,SVENPYXX\n\nDate,BETA0,SVEN1F01,SVENPY01,SVENY01,SVENY10,SVENY05,TAU1\n"
    "2025-12-30,1,9,9,3,3,3,1\n2025-12-31,1,9,9,4,5,NA,-999.99\n2026-01-01,NA,NA,NA,NA,NA,NA,NA\n",
    "ecb": f'DATE,TIME PERIOD,"Spot rate, 1-year ({KEY}.SR_1Y)","Spot rate, 10-year ({KEY}.SR_10Y)"\n'
    "2025-12-30,30 Dec 2025,3,3\n2025-12-31,31 Dec 2025,4,5\n",
    "ecb_long": "KEY,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE\nk,BETA0,2025-12-31,1\nk,SR_10Y,2025-12-31,5\n"
    "k,SR_1Y,2025-12-30,3\nk,SR_1Y,2025-12-31,4\n",
    "canada": "Date, ZC100YR, ZC1000YR,\n2025-12-30, 0.03, 0.03,\n2025-12-31, 0.04, 0.05,\n2026-01-01, na, na,\n",
}


@pytest.mark.parametrize("content", CONTINUOUS.values(), ids=CONTINUOUS)
def test_a_central_banks_file(toy, table, write, refusal, content):
    write("c.csv", content)
    assert 'for 2025-12-30, 2025-12-31. Choose a date, as in "c.csv#2025-12-31"' in refusal(table, "curve", "c.csv")
    assert "no curve for 2026-01-01" in refusal(table, "curve", "c.csv#2026-01-01")
    by_date = load_assumptions(toy, [], {"curve": "c.csv", "valuation_date": "2025-12-31"}).value("curve")
    for curve in (table("curve", "c.csv#2025-12-31"), table("curve", "c.csv#31/12/2025"), by_date):
        assert (curve.kind, curve.terms.tolist(), curve.file, curve.warnings) == (
            "price",
            [1, 10],
            "c.csv#2025-12-31",
            (),
        )
        assert curve.values == pytest.approx(np.exp(-RATES * TERMS))


def test_the_bank_of_englands_workbook(table, workbook, refusal):
    def sheet(title, rates):
        days = [[date(2025, 12, 30), None, 3, 3], [date(2025, 12, 31), None, *rates], [date(2026, 1, 1)]]
        return [[None, title], [], ["Maturity"], ["years:", 0.5, 1, 10], ["#VALUE!"], *days]

    sheets = {"2. fwd curve": sheet("UK instantaneous nominal forward curve", [9, 9])}
    workbook("glc.xlsx", info=[["Notes"]], **sheets, **{"4. spot curve": sheet("UK nominal spot curve", [4, 5])})
    for name in ("glc.xlsx#2025-12-31", "glc.xlsx#4. spot curve/2025-12-31"):
        curve = table("curve", name)
        assert (curve.values, curve.lines.tolist(), curve.warnings) == (
            pytest.approx(np.exp(-RATES * TERMS)),
            [7, 7],
            (),
        )
    assert "forward rates" in refusal(table, "curve", "glc.xlsx#2. fwd curve/2025-12-31")


def test_the_bundesbanks_rates_are_annual(table):
    keys = [f"BBSIS.D.I.ZST.ZI.EUR.S1311.B.A604.R{term}XX.R.A.A._Z._Z.A" for term in ("01", "10")]
    curve = table("curve", f";{keys[0]};{keys[0]}_FLAGS;{keys[1]}\nEinheit;Prozent;;Prozent\n2025-12-31;4,00;;5,00\n")
    assert curve.values == pytest.approx((1 + RATES) ** -TERMS)


def test_par_yields_are_bootstrapped(table, write):
    write("t.csv", 'Date,"3 Mo","6 Mo","1 Yr","5 Yr","10 Yr"\n01/02/2025,3,3.2,3.5,4.4,5\n01/03/2025,1,1,1,1,1\n')
    curve = table("curve", "t.csv#2025-01-02")
    for term, coupon in ((1, 0.035), (5, 0.044), (10, 0.05)):
        prices = curve.values[(curve.terms >= 0.5) & (curve.terms <= term)]
        assert coupon / 2 * prices.sum() + prices[-1] == pytest.approx(1)
    assert "par yields" in curve.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "Spot rates\nDate,1Y,10Y\n2025-12-30,3,3\n2025-12-31,4,5\n",
        "Zero-coupon yields\nDate,12 Mo,10 Yr\n31/12/2025,4%,5%\n30/12/2025,3%,3%\nSource: synthetic\n",
        "Spot rates\n,1,10\n2025-12-31,0.04,0.05\n",
        "Spot rates, percent\nterm,2025-12-30,2025-12-31\n1,3,4\n10,3,5\n",
        "date,term,spot\n2025-12-30,1,0.03\n2025-12-31,1,0.04\n2025-12-31,10,0.05\n",
    ],
)
def test_dated_curves_of_no_known_publisher(table, write, content):
    curve = table("curve", f"{write('c.csv', content)}#2025-12-31")
    assert (curve.kind, curve.terms.tolist(), curve.values, curve.warnings) == (
        "spot",
        [1, 10],
        pytest.approx(RATES),
        (),
    )


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Date,1Y,10Y\n2025-12-31,4,5\n", "does not say what its rates are"),
        ("Spot\nDate,1Y,10Y\n2025-12-31,0.05,0.2\n", "were read as decimals"),
        ("Spot\nDate,1Y,10Y\n2025-12-31,4,NA\n", "no rates past the term 1,"),
        ("Par yields\nterm,rate\n1,0.04\n", "its title says Par yields"),
        ("Bank spot curve, continuously compounded\nterm,spot\n1,4.2%\n", "--set curve_compounding=continuous"),
        ("Semi-annual compounding\nterm,spot\n1,4.2%\n", "Convert them"),
    ],
)
def test_doubts_about_a_curve(toy, write, content, warning):
    (found,) = load_assumptions(toy, [], {"curve": write("c.csv", content)}).warnings
    assert warning in found


def test_a_stated_compounding_that_is_followed_gets_no_warning(toy, write):
    settings = {"curve": write("c.csv", "Continuous rates\nterm,spot\n1,4%\n"), "curve_compounding": "continuous"}
    assert load_assumptions(toy, [], settings).warnings == []


def test_eiopas_adjusted_curve_carries_the_basic_one(table, workbook):
    def sheet(*rates):
        return [[], [None, None, "Euro", "Sweden"], [None, None, "EUR_31", "SE_31"], [None, 1, *rates]]

    workbook("rfr.xlsx", RFR_spot_no_VA=sheet(0.02, 0.03), RFR_spot_with_VA=sheet(0.022, 0.031))
    curve = table("curve", "rfr.xlsx#RFR_spot_with_VA/SE")
    assert (curve.values, curve.basic.values, curve.adjusted(add=0.01).basic.values) == (0.031, 0.03, 0.04)
    assert table("curve", "rfr.xlsx#Sweden").basic is None
