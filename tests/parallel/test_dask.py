"""Sweeps, and the lines of one matrix, on a real Dask cluster that listens on loopback only."""

import numpy as np
import psutil
import pytest

from rostapy import RostapyError, RostapyWarning, gallery, kreissConstant, kreissConstantSweep
from tests.in_full import in_full

distributed = pytest.importorskip("distributed")

LOOPBACK = "127.0.0.1"
MATRICES = [gallery.randomNonnormal(n, seed=n) for n in (3, 10, 30, 50)] + [
    gallery.orrSommerfeld(30),
    gallery.companion(),
]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=2,
            host=LOOPBACK,
            dashboard_address=None,
            # Even with no dashboard the scheduler serves HTTP, by default on a fixed port.
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
            local_directory=str(tmp_path_factory.mktemp("dask")),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def tasks_done(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_cluster_listens_on_loopback_only(client):
    pids = [psutil.Process().pid, *client.run(lambda: psutil.Process().pid).values()]
    sockets = [each for pid in pids for each in psutil.Process(pid).net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {LOOPBACK}


def test_dask_gives_the_serial_bits_errors_and_warnings(client):
    matrices = [*MATRICES, MATRICES[0], [[0.5]], np.ones((2, 3))]
    before, results = tasks_done(client), []
    for options in ({"workers": 1}, {"executor": client.get_executor()}):
        with pytest.warns(RostapyWarning, match="(?s)1 of 9 matrices failed.*discrete_time=True"):
            K, z, info = kreissConstantSweep(matrices, options, nargout=3)
        results.append((K.tobytes(), z.tobytes(), in_full(info)))
    assert results[0] == results[1]
    assert tasks_done(client) > before


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("method", ["bracket", "cells"])
def test_dask_spreads_the_work_on_one_matrix(client, discrete, method):
    A, opts = gallery.randomNonnormal(40, discrete), {"discrete_time": discrete, "method": method}
    before = tasks_done(client)
    spread = kreissConstant(A, opts, executor=client.get_executor(), nargout=3)
    assert tasks_done(client) > before
    assert in_full(spread) == in_full(kreissConstant(A, opts, workers=1, nargout=3))


def test_client_in_place_of_its_executor_is_refused(client):
    with pytest.raises(RostapyError, match="get_executor"):
        kreissConstantSweep(MATRICES, executor=client)


def test_sweep_survives_the_loss_of_a_worker(client):
    client.wait_for_workers(2)
    pids = client.run(lambda: psutil.Process().pid)
    slow = gallery.randomNonnormal(60)
    lost = []

    def matrices():
        yield from MATRICES
        for _ in range(200):
            yield slow
            busy = [address for address, tasks in client.processing().items() if tasks]
            if busy:
                lost.append(busy[0])
                psutil.Process(pids[busy[0]]).kill()
                break
        yield from MATRICES

    K = kreissConstantSweep(matrices(), executor=client.get_executor())
    assert lost[0] not in client.nthreads()
    expected = [kreissConstant(A) for A in MATRICES]
    assert K.tolist() == expected + [kreissConstant(slow)] * (len(K) - 2 * len(MATRICES)) + expected
