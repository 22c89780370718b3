"""Run each extra's feature on the installed package, from a folder outside the checkout.

Usage: python extras.py [EXTRA …], with those that are installed. Every other one must stop with
the command that installs it.
"""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
LAW = "lrt.sphericity(p=3, n=9)"
COMMAND = "from precise_lrt._cli.main import main; sys.exit(main({}.split()))"
CLUSTER = """
address = "tcp://127.0.0.1:1"
if find_spec("distributed"):
    import distributed
    cluster = distributed.LocalCluster(processes=False, n_workers=1, dashboard_address=None)
    address = cluster.scheduler_address
"""
WORKBOOK = """
if find_spec("openpyxl"):
    import openpyxl
    book = openpyxl.Workbook()
    for row in [("a", "b"), (1.5, 2), (4, 1), (2, 7), (5, 3.5)]:
        book.active.append(row)
    book.save("data.xlsx")
"""
PARQUET = """
if find_spec("pyarrow"):
    import pyarrow, pyarrow.parquet
    table = pyarrow.table({"a": [1.5, 4, 2, 5], "b": [2, 1, 7, 3.5]})
    pyarrow.parquet.write_table(table, "data.parquet")
"""
FEATURES = {
    "numpy": f"lrt.arrays.exact({LAW}).sf([1.0])",
    "numpy, to simulate": COMMAND.format("'power sphericity --eigenvalues 1,2 -n 9 --simulate'"),
    "proof": f"lrt.proved({LAW}).sf(1)",
    "plot": COMMAND.format("'power sphericity --eigenvalues 1,2 -n 5:7 -j 1 -o curve.png'"),
    "excel": WORKBOOK + "lrt.sphericity_test('data.xlsx')",
    "formats": PARQUET + "lrt.sphericity_test('data.parquet')",
    "pandas": "lrt.manova('plots.csv', columns=['y1', 'y2'], between='soil').to_frame()",
    "dask": CLUSTER + COMMAND.format("f'vectors --count 1 --scheduler {address}'"),
    "hypothesis": "lrt.strategies.laws()",
}


def main(installed):
    shutil.copy(EXAMPLES / "plots.csv", ".")
    with zipfile.ZipFile("data.xlsx", "w") as workbook:
        workbook.writestr("[Content_Types].xml", "")
    Path("data.parquet").write_bytes(b"PAR1\x15")
    failures = 0
    for feature, code in FEATURES.items():
        extra = feature.partition(",")[0]
        program = f"import sys, precise_lrt as lrt\nfrom importlib.util import find_spec\n{code}"
        run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
        is_named = run.returncode and f'pip install ".[{extra}]"' in run.stderr
        if not (run.returncode == 0 if extra in installed else is_named):
            failures += 1
            print(f"{feature}: exit status {run.returncode}\n{run.stderr[-600:]}")
    return failures


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
