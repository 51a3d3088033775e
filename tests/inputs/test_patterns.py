import pytest


def long(header, *values):
    return f"pattern,year,{header}\n" + "".join(f"own,{year},{value}\n" for year, value in enumerate(values, 1))


def shares(patterns, name="own"):
    row = patterns.names.index(name)
    return patterns.shares[row, : patterns.lengths[row]]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (long("share", 0.5, 0.6, -0.1), ""),
        (long("share", "50%", "60%", "(10%)"), ""),
        (long("percent", 50, 60, -10), ""),
        (long("cumulative", 0.5, 1.1, 1), ""),
        (long("Cumulative %", 50, 110, 100), ""),
        (long("amount", 500, 600, -100), ""),
        ("pattern,t,share\nown,3,-0.1\nown,0,0\n,1,0.5\n,2,0.6\n", ""),
        ("year,own,other\n1,0.5,1\n2,0.6,\n3,-0.1,\n", ""),
        ("pattern,1,2,3\nother,1,,\nown,0.5,0.6,-0.1\n", ""),
        (long("share", 50, 60, -10), "read as percentages"),
        ("year,own\n1,0.5\n2,1.1\n3,1\n", "read as cumulative"),
    ],
)
def test_forms_of_pattern(table, content, warning):
    patterns = table("patterns", content)
    assert shares(patterns) == pytest.approx([0.5, 0.6, -0.1], abs=1e-15)
    assert [warning in found for found in patterns.warnings] == ([True] if warning else [])


def test_a_single_pattern_takes_its_files_name(table):
    patterns = table("patterns", "t,share\n1,0.25\n2,0.75\n")
    assert (shares(patterns, "table").tolist(), patterns.line("table", 2)) == ([0.25, 0.75], 3)


def test_rounding_is_scaled_away_with_a_warning(table):
    patterns = table("patterns", long("percent", 33.3, 33.3, 33.3))
    assert shares(patterns) == pytest.approx([1 / 3] * 3)
    assert "adds up to 0.999" in patterns.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (long("share", 0.5, 0.3, 0.1), "line 4: the pattern own adds up to 0.9, not 1"),
        (long("share", 0.501, 0.301, 0.195), "adds up to 0.997"),
        (long("share", 0.5, 0.8, 1), "head the column cumulative"),
        (long("cumulative", 0.5, 0.8, 0.99), "ends at 0.99"),
        (long("percent", 0.5, 0.5), "take the percent out"),
        (long("amount", 5, -5), "must be above 0"),
        (long("share", 0.5, "", 0.5), "line 3, share: the cell is blank"),
        ("pattern,year,share\nown,1,0.5\nown,3,0.5\n", "has no year 2"),
        ("pattern,year,share\nown,0,0.5\nown,1,0.5\n", "a payment in year 0"),
        ('pattern,year,share\n"two\nlines",1,0.5\n', "the pattern two lines adds up"),
        ("year,own\n1,0.5\n2,0.5\nTotal,1\n", "totals row"),
    ],
)
def test_faults_in_a_pattern(table, refusal, content, message):
    assert message in refusal(table, "patterns", content)


def test_a_pattern_cannot_be_shocked(basis, refusal):
    assert "adds up to 1" in refusal(basis.value("patterns").adjusted, multiply=1.1)
