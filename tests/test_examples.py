"""The examples run and print what they should; so does the code in the docs."""

import contextlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys

import pytest
from calls import ROOT

PEAKS = r"-6\.55113 at \[ 0\.2282\d -1\.6255\d\]"
EXPECTED = {
    "constrained_beam.py": r"(?s)success: True.*37\.08 kg .* 81\.8 x 184\.0 x 4\.60 mm",
    "dask_cluster.py": r"(batch=[18]: [\d.]+ s .* at \[1\. 1\. 1\. 1\.\]\n){2}",
    "e04jdf_noisy.py": r"(?s)NO: true value (?!0\.0[0-2]).*YES: true value 0\.0[0-2]",
    "e04jec_example.py": r"(?s)Status: Converged.* 2\.43379E\+00.*Primal variables",
    "e04jef_rescue.py": r"ifail = 0: 5\.21888 at \[0\.2 0\.2\]; failed evaluations: [1-9]",
    "e05jbf_monitor.py": rf"(?s)boxes: 228.*sweeps: 12.*ifail = 0: {PEAKS}",
    "e05jbf_options_file.py": rf"(?s)is 40; .* not set.*ifail = 0: {PEAKS}",
    "fit_in_si_units.py": r"(?s)2\.\d+e-12 .*ideality +1\.4.*ohm +0\.8.*Converged",
    "fit_with_errors.py": r"(?s)lifetime +0\.00142\d +0\.000069.*frequency +875\.\d +4\.1 ",
    "fortran_objective.py": rf"ifail = 0: {PEAKS}, after 1\d\d calls",
    "naginterfaces_port.py": rf"(?s){PEAKS}.*handle_solve_dfno: 2\.434",
    "numba_objective.py": r"dfno: 0\.00000 at \[1\. 1\.\]\nifail = 0: 0\.00000 at \[1\. 1\.\]",
    "plots.py": "wrote peaks.png",
    "quickstart.py": rf"e05jbf: {PEAKS}, ifail = 0\ne04jef: 2\.43379 at .*, ifail = 0",
    "scipy_style.py": r"(?s)dfno: 2\.43379.*mcs: -6\.55113, with 0 new.*minimum -3\.050",
}
NEEDS = {
    "dask_cluster.py": "distributed",
    "fit_with_errors.py": "matplotlib",
    "fortran_objective.py": "gfortran",
    "numba_objective.py": "numba",
    "plots.py": "matplotlib",
}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_no_example_is_left_out():
    assert {path.name for path in (ROOT / "examples").glob("*.py")} == {*EXPECTED, "functions.py"}


@pytest.mark.parametrize("name", EXPECTED)
def test_example(name, tmp_path):
    need = NEEDS.get(name)
    if need and not (importlib.util.find_spec(need) or shutil.which(need)):
        assert not os.environ.get("PYNAGDFO_TEST_ALL"), f"{need} is missing"
        pytest.skip(f"needs {need}")
    done = subprocess.run(
        [sys.executable, ROOT / "examples" / name],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    assert re.search(EXPECTED[name], done.stdout), done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_in_the_docs_prints_what_its_comments_say(page, tmp_path, capsys):
    text, namespace = page.read_text(encoding="utf-8"), {}
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists()
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        with contextlib.chdir(tmp_path):
            exec(compile(block, page.name, "exec"), namespace)
        promised = re.findall(r"print\(.*\)  # (.*)", block)
        assert capsys.readouterr().out.splitlines() == promised
