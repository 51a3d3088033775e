"""A real scheduler and two worker processes on loopback."""

import os
import signal
import socket

import pytest
from support import ROOT, cli, write_formula

import fairmark
from fairmark.engine.job import make_job
from fairmark.engine.run import run_job
from fairmark.engine.schedule import Compute

distributed = pytest.importorskip("distributed")
BOOK = ROOT / "model_points" / "gi_runoff_book.csv"
OPTIONS = {"margin": "cost_of_capital", "overrides": {"correlation": 0.4}, "group_by": "line"}


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_an_edited_workspace_runs_with_no_shared_disk(client, workspace, tmp_path):
    write_formula(workspace, "GIRisk", 'def cv():\n    return 2 * field("cv")')
    job = make_job("gi_runoff", BOOK, workspace=workspace, **OPTIONS)
    workspace.rename(tmp_path / "gone")
    there, here = run_job(job, Compute(scheduler=client, block_size=20)), run_job(job, Compute(block_size=20))
    assert there.points.equals(here.points)
    assert there.projection.equals(here.projection)
    assert not there.points.equals(fairmark.run("gi_runoff", BOOK, client=client, block_size=20, **OPTIONS).points)


def test_the_command_takes_an_address(client, tmp_path):
    for name, where in (("here", []), ("there", ["--scheduler", client.scheduler.address])):
        assert cli("run", "gi_runoff", BOOK, "--block-size", 50, "--out", tmp_path / name, *where).status == 0
    assert (tmp_path / "here" / "points.csv").read_bytes() == (tmp_path / "there" / "points.csv").read_bytes()


def test_a_formula_error_reads_as_it_does_locally(client, workspace):
    write_formula(workspace, "GIRisk", 'def cv():\n    return field("cv") if "GI-0033" not in point_id() else 1 / 0')
    messages = []
    for where in ({}, {"scheduler": client}):
        with pytest.raises(fairmark.FormulaError, match=r"(?s)ZeroDivisionError.*GI-0033") as error:
            fairmark.run("gi_runoff", BOOK, workspace=workspace, block_size=40, **OPTIONS, **where)
        messages.append(str(error.value))
    assert messages[0] == messages[1]


def test_a_worker_on_another_version_is_refused(client):
    def pretend(version):
        import fairmark.version

        fairmark.version.__version__ = version

    client.run(pretend, "0.0.1", workers=[next(iter(client.run(os.getpid)))])
    try:
        with pytest.raises(fairmark.InputError, match=r"has Fairmark 0\.0\.1"):
            fairmark.run("gi_runoff", scheduler=client)
    finally:
        client.run(pretend, fairmark.__version__)


def test_a_worker_killed_mid_run_changes_nothing(client):
    job, victims = make_job("gi_runoff", BOOK, **OPTIONS), [next(iter(client.run(os.getpid).values()))]

    def kill_once(done, count):
        if victims and done > 10:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    there = run_job(job, Compute(scheduler=client, block_size=4, progress=kill_once))
    assert not victims
    assert there.summary.equals(run_job(job, Compute(block_size=4)).summary)


def test_an_unreachable_scheduler_is_an_error(tmp_path):
    with socket.socket() as closed:  # bound and not listening, so the port is ours and refuses
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = cli("run", "gi_runoff", "--scheduler", address, "--out", tmp_path / "out")
    assert done.status == 2
    assert f"{address} cannot be reached" in done.err


def test_a_circular_formula_is_named_and_kills_no_worker(client, workspace):
    write_formula(workspace, "GIRunoff", "def bel(t):\n    return sum(fair_value(t) for _ in range(1))")
    client.wait_for_workers(2)
    workers = client.run(os.getpid)
    with pytest.raises(fairmark.FormulaError, match="A formula is circular"):
        fairmark.run("gi_runoff", BOOK, workspace=workspace, scheduler=client)
    assert client.run(os.getpid) == workers
