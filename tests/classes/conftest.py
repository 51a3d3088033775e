import pandas as pd
import pytest


@pytest.fixture
def basis(tmp_path):
    """Write a folder whose parameters.csv has these rows of name, value and where. A table is written beside it."""

    def write(*rows, name="basis", header=("name", "value", "where")):
        (folder := tmp_path / name).mkdir(exist_ok=True)
        written = []
        for number, (parameter, value, *rest) in enumerate(rows):
            if isinstance(value, pd.DataFrame):
                value.to_csv(folder / f"table{number}.csv", index=False)
                value = f"table{number}.csv"
            written.append([parameter, value, *rest, *[""] * (len(header) - len(rest) - 2)])
        pd.DataFrame(written, columns=list(header)).to_csv(folder / "parameters.csv", index=False)
        return folder

    return write
