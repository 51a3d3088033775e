"""What the engine does only for speed changes nothing."""

from support import write_formula

from fairmark.engine.job import make_job
from fairmark.engine.live import close, lend, read_text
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
