"""A small synthetic workspace, so that these tests do not depend on the shipped products."""

from pathlib import Path

import pytest
import xlsxwriter

from fairmark.errors import InputError
from fairmark.inputs import find_workspace, load_assumptions, read_points

WORKSPACE = {
    "assumptions/parameters.csv": """\
name,best_estimate,type,allowed,unit,meaning
curve,0.04,curve,,a year,Risk-free rates
confidence_level,0.995,rate,0.5..1,,Level
curve_compounding,annual,choice,annual|continuous,,
capital_series,,table?,,,Capital by year
decimal_mark,auto,choice,auto|point|comma,,
encoding,,text?,,,
date_order,auto,choice,auto|dmy|mdy,,
valuation_date,,date?,,,
""",
    "assumptions/table_columns.csv": """\
table,name,type,minimum,maximum,default,key
capital_series,t,integer,0,,,yes
capital_series,capital,number,0,,,
""",
    "assumptions/toy/product.toml": 'space = "Toy"\ntitle = "A toy"\nsteps = 1\n',
    "assumptions/toy/parameters.csv": """\
name,best_estimate,prudential,type,allowed,unit,meaning
growth,0.05,0.03,rate,-0.1..0.25,a year,Growth
expense,25,,number,0..,currency,Expense
seed,7,,integer,0..,,Seed
rule,fair_value,,choice,fair_value|discounted,,Rule
smoothing,no,,flag,,,Smoothing
cap,0.1,,rate?,0..1,,Cap
patterns,patterns.csv,,patterns,,,Patterns
mortality_male,soa:2702,soa:2703,mortality,,,Men
mortality_female,soa:2703,,mortality,,,Women
scenario_file,,,scenarios?,,,Scenarios
improvement_male,,,improvement?,,,Men
improvement_female,,,improvement?,,,Women
confidence_level,,,unused,,,Its capital is a fixed ratio
""",
    "assumptions/toy/patterns.csv": "year,short,long\n1,0.7,0.5\n2,0.3,0.3\n3,,0.2\n",
    "assumptions/toy/columns.csv": """\
name,type,unit,minimum,maximum,default,meaning,aliases,from_dates
point_id,id,,,,,,policy_id,
sex,sex,,,,,,,
premium,number,,-1e9,1e9,,,,
guaranteed_rate,rate,,-0.05,0.25,0.01,,,
policy_count,number,,0,,1,,,
fund,number,,0,,none,,,
age_at_entry,integer,,0,120,absent,,,years date_of_birth issue_date
duration_mth,integer,,,,0,,DURATIONIF_M,months issue_date valuation_date
""",
    "assumptions/toy/bundle/Steep/parameters.csv": "name,value\ngrowth,0.09\n",
    "assumptions/child/product.toml": 'extends = "toy"\nspace = "Child"\n',
    "assumptions/child/parameters.csv": "name,best_estimate\nexpense,30\nloading,1.5\nlabel,plain\n",
    "model_points/toy.csv": "point_id,sex,premium\nA,M,100.5\n",
    "models/.keep": "",
}


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file under the test's own folder, which is the current one, and give its relative path."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def workbook(write):
    """Write a workbook from a list of rows for each sheet. `then` may work on the last sheet before it is saved."""

    def workbook(name, then=None, **sheets):
        with xlsxwriter.Workbook(write(name, b""), {"default_date_format": "dd/mm/yyyy"}) as book:
            for title, rows in sheets.items():
                sheet = book.add_worksheet(title)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            if then:
                then(sheet)
        return name

    return workbook


@pytest.fixture(scope="session")
def toy_workspace(tmp_path_factory):
    root = tmp_path_factory.mktemp("workspace")
    for name, content in WORKSPACE.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(content)
    return find_workspace(root)


@pytest.fixture(scope="session")
def toy(toy_workspace):
    return toy_workspace.product("toy")


@pytest.fixture(scope="session")
def basis(toy):
    return load_assumptions(toy)


@pytest.fixture
def points(toy, basis, write):
    """Read the toy's points from a file's content, or from any other source."""

    def points(source, layers=(), **overrides):
        if isinstance(source, bytes) or (isinstance(source, str) and "\n" in source):
            source = write("points.csv", source)
        return read_points(source, toy, load_assumptions(toy, layers, overrides) if layers or overrides else basis)

    return points


@pytest.fixture
def table(basis, write):
    """Read the table of one of the toy's parameters from a file's content, or from any other source."""

    def table(name, source):
        source = write("table.csv", source) if isinstance(source, str) and "\n" in source else source
        return basis.replace(name, source).value(name)

    return table


@pytest.fixture
def refusal():
    """The message of the InputError that a call must raise."""

    def refusal(call, *args, **kwargs):
        with pytest.raises(InputError) as caught:
            call(*args, **kwargs)
        return str(caught.value)

    return refusal


@pytest.fixture
def real_files():
    folder = Path(__file__).resolve().parents[3] / "shared" / "real-files"
    if not folder.is_dir():
        pytest.skip("the published files are not beside the repository")
    return folder
