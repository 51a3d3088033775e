"""What the engine does only for speed changes nothing."""

import pytest
from support import sample_book, write_formula

from fairmark.engine.job import make_job
from fairmark.engine.live import close, lend, read_text
from fairmark.engine.memory import passing_cells
from fairmark.kit.feed import Feed, attach


def edges(space):
    space.mvm(0)
    graph = space.model._impl.tracegraph
    assert set(graph.edges) == {(source, reader) for reader in graph for source in graph.pred[reader]}
    return {tuple((cell.name, key) for cell, key in edge) for edge in graph.edges}


def test_the_dependency_graph_is_the_one_that_modelx_builds(workspace):
    write_formula(workspace, "GIRunoff", "def unused():\n    return 1")  # a model that no other test has calculated in
    job = make_job("gi_runoff", workspace=workspace)
    feed, plain = Feed(job.assumptions, job.points), read_text(job.model)
    attach(plain, "GIRunoff", feed)
    with lend(job.model, "GIRunoff", feed) as space:
        assert edges(space) == edges(plain.GIRunoff) != set()
    close(plain)


@pytest.mark.parametrize(
    ("later", "is_passing"),
    [
        ("probe(t + 1)", True),
        ("probe(t + 1) + probe(t + 1)", False),
        ("sum(probe(t + 1) for _ in range(2))", False),
        ("probe(t + 1) + kit.line(_space, 'probe', t + 1)", False),
    ],
)
def test_a_recursion_that_reads_itself_twice_keeps_its_values(workspace, later, is_passing):
    write_formula(workspace, "GIRunoff", f"def probe(t):\n    return claims(t) + ({later} if t < 9 else 0)")
    write_formula(workspace, "GIRunoff", "def top():\n    return probe(1)")
    job = make_job("gi_runoff", sample_book("gi_runoff", 7), workspace=workspace)
    with lend(job.model, "GIRunoff", Feed(job.assumptions, job.points)) as space:
        space.top()
        assert ("probe" in passing_cells(space, 7)) == is_passing
