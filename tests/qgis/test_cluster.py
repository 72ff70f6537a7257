"""SCHEDULER, with a real Dask scheduler and worker processes on this computer."""

import os
import signal
import socket
from dataclasses import replace

import numpy as np
import pytest
from distributed import Client, LocalCluster
from qgis.core import QgsProcessingException
from qgis_support import grid_lines, make_layer, rows, run
from runner_tasks import slow_total

from netpatterns.core import InputError, Runner, count_holes, grid_network
from netpatterns.core.cluster import DaskExecutor
from netpatterns.core.compiled import COMPILED
from netpatterns.core.runner import spans


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=2, **options)
    with cluster, Client(cluster, set_as_default=False) as connected:
        yield connected


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize(
    "name, output, parameters",
    [
        ("findholes", "OUTPUT_EDGES", {}),
        ("countmotifs", "OUTPUT_TYPES", {"SIZE": 4}),
        ("motifsignificance", "OUTPUT", {"SEED": 1}),
    ],
)
def test_the_cluster_does_the_work_and_gives_the_same_answer(client, name, output, parameters):
    layer = make_layer(grid_lines(6))
    here = run(name, output, INPUT=layer, **parameters)
    before = tasks_run(client)
    there = run(name, output, INPUT=layer, SCHEDULER=client.scheduler.address, **parameters)
    assert rows(there[output]) == rows(here[output])
    assert tasks_run(client) > before


def killing_a_worker(client, runner, victim):
    """A runner that kills a worker when the first results are in; and the list of the killed."""
    killed = []

    def progress(done):
        if 0 < done < 1 and not killed:
            killed.append(client.run(os.getpid)[victim()])
            os.kill(killed[0], signal.SIGKILL)

    return replace(runner, progress=progress), killed


def test_shared_data_is_sent_once_and_outlives_the_worker_that_held_it(client):
    def shared_keys():
        return {key: at for key, at in client.who_has().items() if key.startswith("netpatterns-")}

    def holder():
        (workers,) = shared_keys().values()
        return workers[0]

    numbers = np.arange(400)
    with DaskExecutor(client.scheduler.address) as executor:
        runner, killed = killing_a_worker(client, Runner(executor=executor), holder)
        totals = list(runner.map(slow_total, numbers, spans(400, 10)))
    assert killed and totals == numbers.reshape(40, 10).sum(axis=1).tolist()


def test_holes_are_the_same_when_a_worker_is_killed(client):
    client.wait_for_workers(2)
    with DaskExecutor(client.scheduler.address) as executor:
        runner, killed = killing_a_worker(
            client, Runner(executor=executor), lambda: min(client.nthreads())
        )
        side, holes = (8, 1_743_247) if COMPILED else (6, 3436)
        assert sum(count_holes(grid_network(side, side), runner=runner).values()) == holes
    assert killed


def test_no_scheduler_gives_a_plain_error():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            DaskExecutor(f"tcp://127.0.0.1:{reserved.getsockname()[1]}", timeout=0.5)
    with pytest.raises(QgsProcessingException, match="No Dask scheduler answers"):
        run("findholes", INPUT=make_layer(grid_lines(3)), SCHEDULER="nonsense://127.0.0.1")
