"""A large shared object reaches each worker once, on a Dask cluster that listens on loopback."""

import gc
import os
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from rostapy._parallel import resident
from rostapy._parallel.pool import Pool

distributed = pytest.importorskip("distributed")

LOOPBACK = "127.0.0.1"


class Table:
    """Leaves a file in `folder` for each copy that is unpickled, and another when that dies."""

    def __init__(self, folder, size=resident.RESIDENT_BYTES):
        self.folder, self.values = folder, np.arange(size)

    def __setstate__(self, state):
        self.__dict__.update(state)
        mark = self.folder / f"{os.getpid()}-{os.urandom(8).hex()}.made"
        mark.touch()
        weakref.finalize(self, mark.with_suffix(".freed").touch)


def look_up(table, offset, job):
    time.sleep(0.02)
    return int(table.values[job]) + offset, os.getpid()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},
            local_directory=str(tmp_path_factory.mktemp("dask")),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def eventually(condition):
    for _ in range(100):
        if condition():
            return True
        time.sleep(0.05)
    return False


def all_are_freed(client, folder):
    client.run(gc.collect)
    return len([*folder.glob("*.freed")]) == len([*folder.glob("*.made")]) > 0


def test_each_worker_gets_the_object_once_and_lets_go_of_it(client, tmp_path):
    table, pids = Table(tmp_path, 1_500_000), set()  # above the size of which Dask warns
    with Pool(None, client.get_executor()) as pool:
        for offset in range(4):
            values, workers = zip(*pool.map(look_up, range(12), table, offset), strict=True)
            assert values == tuple(range(offset, offset + 12))
            pids.update(workers)
            client.amm.run_once()  # drops the copies of results that no task is waiting for
        assert len(pids) == 2
        assert sorted(int(p.name.split("-")[0]) for p in tmp_path.iterdir()) == sorted(pids)
        received = client.run(
            lambda dask_worker: sum(each["total"] for each in dask_worker.transfer_incoming_log)
        )
        assert max(received.values()) < 1.1 * table.values.nbytes
    assert eventually(lambda: all_are_freed(client, tmp_path))
    assert eventually(lambda: not client.cluster.scheduler.tasks)


def test_the_error_of_a_job_is_raised_and_the_object_is_still_released(client, tmp_path):
    with Pool(None, client.get_executor()) as pool, pytest.raises(IndexError):
        list(pool.map(look_up, [10**9, *range(20)], Table(tmp_path), 0))
    assert eventually(lambda: all_are_freed(client, tmp_path))


def test_threads_are_given_the_object_itself(tmp_path):
    table = Table(tmp_path)
    with ThreadPoolExecutor(2) as executor, Pool(None, executor) as pool:
        assert all(pool.map(lambda given, _: given is table, range(4), table))


def test_a_worker_that_closes_in_the_middle_of_a_map_loses_nothing(client, tmp_path):
    with Pool(None, client.get_executor()) as pool:
        results = pool.map(look_up, range(60), Table(tmp_path), 0)
        first = next(results)
        holders = [
            one for key, on in client.who_has().items() if key.startswith("bytes") for one in on
        ]
        scheduler = client.cluster.scheduler
        client.sync(scheduler.remove_worker, holders[0], stimulus_id="closed")
        assert [value for value, _ in (first, *results)] == list(range(60))
    assert holders[0] not in client.nthreads()
