"""The page of a study, in a browser."""

import pandas as pd
from browser import open_page

from fairmark.triangles.request import Layout
from fairmark.triangles.study import study


def test_the_page_shows_the_judgement_and_keeps_text_as_text(sample, tmp_path):
    name = "<script>alert(1)</script>"
    munich = pd.read_csv(sample("mcl")).assign(premium=8_000)
    rows = [("2001", "12", "exclude", "", name), ("", "24", "factor", "1.05", "")]
    judgement = pd.DataFrame(rows, columns=["origin", "development", "item", "value", "note"])
    frame = pd.concat([munich.assign(segment=name), munich.assign(segment="fire")])
    layout = Layout(incurred="incurred", premium="premium")
    done = study(frame, layout, method="cape_cod", loss_ratio=0.7, judgement=judgement)
    done.write(tmp_path)
    with open_page(tmp_path / "report.html") as visit:
        first = visit.page.locator("details").first
        assert first.locator("summary").inner_text() == name
        assert first.locator("td.excluded").all_inner_texts() == [f"{2104 / 978:.3f}"]
        assert first.locator("td.selected").all_inner_texts() == ["1.050"]
        shades = first.locator("td[title^=Residual]").evaluate_all(
            "s => s.map(e => getComputedStyle(e).backgroundColor)"
        )
        assert len(set(shades)) > 3
        text = first.inner_text()
        for words in ("Cumulative paid claims", "Paid chain ladder", "Bornhuetter-Ferguson", "Residuals by diagonal"):
            assert words in text
        assert f"{done.tables['reserves']['reserve'][7]:,.0f}" in text
        assert visit.page.locator("script").count() == 0
    assert visit.errors == visit.requests == []
