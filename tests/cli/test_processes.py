"""What needs real processes: workers, signals, pipes and caps on memory."""

import os
import signal
import subprocess
import sys
import time

import pytest
from distributed import LocalCluster

COMMAND = [sys.executable, "-m", "precise_lrt"]
TABLE = "table compound-symmetry -p 2:9 -n 10:20 --format csv"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def run(line, **options):
    return subprocess.run(
        [*COMMAND, *line.split()], capture_output=True, encoding="utf-8", timeout=120, **options
    )


@pytest.mark.slow
def test_serial_parallel_and_dask_runs_are_identical():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        for line in (
            "reproduce block-sphericity --table 2 --format csv",
            "table wilks -p 1:3 --df-error 5,9 --df-hypothesis 3",
        ):
            results = [
                run(f"{line} {where}")
                for where in ("--jobs 1", "--jobs 2", f"--scheduler {cluster.scheduler_address}")
            ]
            assert [result.returncode for result in results] == [0, 0, 0]
            assert len({result.stdout for result in results}) == 1


@posix_only
@pytest.mark.slow
def test_ctrl_c_is_quiet_and_the_run_resumes(tmp_path):
    output, journal = tmp_path / "t.csv", tmp_path / "t.csv.partial"
    output.write_text("the old table")
    process = subprocess.Popen(
        [*COMMAND, *TABLE.split(), "-j", "2", "-o", output],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    while process.poll() is None and (not journal.exists() or journal.read_text().count("\n") < 5):
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGINT)
    notes = process.communicate(timeout=60)[1]
    assert (process.returncode, output.read_text()) == (130, "the old table")
    assert all(line.startswith("cells: ") for line in notes.splitlines())
    resumed = run(f"{TABLE} -o {output}")
    assert not resumed.stderr.startswith("cells: 0/")
    assert (output.read_text(), journal.exists()) == (run(TABLE).stdout, False)


@posix_only
def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run(
        [*COMMAND, "quantile", "sphericity", "-p", "3", "-n", "9"],
        stdout=writer,
        stderr=subprocess.PIPE,
    )
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


def capped():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (500 << 20, 500 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
@pytest.mark.parametrize(
    "line",
    [
        "pvalue sphericity -p 3 -n 1e999999999 --w 1",
        "pvalue sphericity -p 1e9 -n 1e10 --w 1",
        "pvalue sphericity -p 3 --df 1e-999999999 --w 1",
        "pvalue sphericity -p 3 -n 9 --w 1e999999999",
        "pvalue sphericity -p 3 -n 9 --w 1 --dps 1e9",
        "pvalue sphericity -p 3 -n 9 --w 1 --power 1e999999999",
        "pvalue equal-covariances -p 3 -n 9 -q 1e9 --w 1",
        "delta sphericity -p 3 -n 9 --moments 1e6",
        "delta wilks -p 3 --df-error 9 --df-hypothesis 1e14",
        "shapes wilks -p 3 --df-hypothesis 1e14",
        "table sphericity -p 2:500 -n 501:90000",
        "table sphericity -p 3 -n 4:1e15",
        "table sphericity -p 3 -n 4,1e99,5",
        "table sphericity -p 3 -n 9 --jobs 1e6",
        "vectors --count 1e12",
    ],
)
@pytest.mark.slow
def test_input_past_a_limit_is_refused_under_a_cap(line):
    result = run(line, preexec_fn=capped)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "memory" not in result.stderr
