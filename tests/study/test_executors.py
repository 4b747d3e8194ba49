import json
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from checks import TOY, offset

from coordlab.study import run

DASK = Path(sys.executable).with_name("dask")
OWN_RULE = """
from far_numbers import surcharge
from toy import Offset

class Own(Offset):
    def __getattribute__(self, name):
        return surcharge() if name == "cost" else object.__getattribute__(self, name)
"""


@pytest.fixture
def cluster(folder):
    """A scheduler and two workers on loopback. They stand in another folder than the user."""
    (home := folder / "cluster").mkdir()
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", "scheduler.json"]
    worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", "."]
    commands = [["scheduler", "--port", "0"], worker, worker]
    processes = [subprocess.Popen([DASK, *words, *shared], cwd=home) for words in commands]
    try:
        address = None
        while not address and processes[0].poll() is None:
            time.sleep(0.2)
            text = "".join(path.read_text() for path in home.glob("scheduler.json"))
            address = text.endswith("}") and json.loads(text)["address"]
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_local_file_though_a_worker_is_killed(cli, write, cluster):
    from distributed import Client

    address, workers = cluster
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    write("far_rule.py", OWN_RULE)
    write("far_numbers.py", "def surcharge():\n    return 2.5\n")
    parameters = {
        "extras": write("extras.csv", "cost\n1\n"),
        "pause": 0.05,
        "log": Path("log").resolve(),
    }

    def kill_one():
        while not Path("log").exists() or len(Path("log").read_text().splitlines()) < 15:
            time.sleep(0.01)
        workers[0].kill()

    threading.Thread(target=kill_one, daemon=True).start()
    words = [word for key, value in parameters.items() for word in ("--set", f"{key}={value}")]
    words += ["-m", "far_rule:Own", "--reps", 50, "--no-report"]
    assert cli("run", TOY, *words, "--dask", address, "--out", "far").status == 0
    assert workers[0].poll() is not None
    run(
        TOY,
        "far_rule:Own",
        parameters={"extras": "extras.csv"},
        reps=50,
        jobs=1,
        out="near",
        report=False,
    )
    assert Path("far/runs.csv").read_bytes() == Path("near/runs.csv").read_bytes()


def test_any_executor_gives_the_local_numbers():
    options = {"parameters": {"steps": 500}, "sweep": {"slate": [1, 2, 3]}, "reps": 4}
    with ThreadPoolExecutor(3) as threads:
        spread = run("recommend", "thompson", executor=threads, **options)
        stuck = run(TOY, offset(trouble="spin"), executor=threads, reps=3, timeout=1)
    pd.testing.assert_frame_equal(spread.runs, run("recommend", "thompson", jobs=1, **options).runs)
    assert stuck.failures["replication"].tolist() == [1]
