import json

import pytest
from support import cli


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


@pytest.fixture
def graph():
    """Explain as JSON, which must be strict and have no dangling link."""

    def explained(*args):
        done = cli("explain", *args, "--json")
        assert done.status == 0, done.err
        found = json.loads(done.out, parse_constant=_refuse)
        for node in found["nodes"].values():
            assert {"cell", "args", "formula", "value", "precedents", "source"} <= set(node)
            assert all(link in found["nodes"] for link in [*node["precedents"], *node.get("dependents", ())])
        return found | {"value": found["nodes"][found["root"]]["value"]}

    return explained


@pytest.fixture
def write(tmp_path):
    """Write a text file of some lines."""

    def written(name, *lines):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("\n".join(lines) + "\n", "utf-8")
        return tmp_path / name

    return written
