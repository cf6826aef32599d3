import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import psutil
from processes import BIN, FRAGILE, STUDY, until

from flows.cli.main import main
from flows.services.process import free_port


def kill_the_waiting_worker():
    pid = int(until(lambda: next(Path().glob("struck.*"), None)).suffix[1:])
    databases = [file.path for file in psutil.Process(pid).open_files() if file.path.endswith(".db")]
    os.kill(pid, signal.SIGKILL)
    return pid, databases


def test_a_cluster_gives_a_local_runs_results_although_a_worker_is_killed(qel):
    Path("fragile.py").write_text(FRAGILE)
    Path("wait.extremizer.2").touch()
    port, loopback = free_port(), ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    address = f"tcp://127.0.0.1:{port}"
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", *loopback]
    commands = [["scheduler", "--port", str(port), *loopback], worker, worker]
    cluster = [subprocess.Popen([BIN / "dask", *words], stderr=subprocess.DEVNULL) for words in commands]
    try:
        until(lambda: any(each.laddr.port == port for each in psutil.Process(cluster[0].pid).net_connections()))
        with ThreadPoolExecutor() as pool:
            killed = pool.submit(kill_the_waiting_worker)
            spread = qel(*STUDY, "--runner", "dask", "--scheduler", address)
        assert killed.result() in [(process.pid, []) for process in cluster[1:]]
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert main(["cache", "prune", "--all"]) == 0
    local = qel(*STUDY)
    pd.testing.assert_frame_equal(*(pd.read_csv(Path(each["output_dir"], "seeds.csv")) for each in (spread, local)))


def test_a_missing_scheduler_is_named(refused):
    assert "does not answer" in refused(
        "study", "maxcut", "--runner", "dask", "--scheduler", f"127.0.0.1:{free_port()}"
    )
    assert "--runner dask" in refused("study", "maxcut", "--scheduler", "127.0.0.1:1")
