"""`pynagdfo-config --check`."""

import re

import pytest

from pynagdfo.link import config

FIXED = """\
C     CALL D01AJF(F)
*     CALL D01AKF(F)
      DOUBLE PRECISION X01MAX, F01REF(3), S14AAF
      EXTERNAL E04UDM, G05CAF
      PRINT *, 'CALL F04ATF(A) isn''t made', X01MAX ! CALL F04AAF
      Y = S14AAF(X, IFAIL) + F01REF(2) + X02AJF() + P01ABF(1)
      IF (Y .GT. 0) CALL E04
     +UCF(N, E04UDM)
\tCALL
\t1 C05AYF(A)
      X = 1                                                             E04JAF 1
      END
      INTEGER FUNCTION P01ABF(I)
      END
"""
FREE = """\
module fit
  use nag_library, only: wp => nag_wp, &  ! d01ajf
     ! a comment between the lines
     & solve => nagf_opt_uncon_simplex, dgemv
  use nag_precisions
  interface
    subroutine g01aaf(x)
    end subroutine
  end interface
contains
  subroutine run
    print *, "a long &
      &call f07aaf(x)"; call g01aaf(x); call e04jdf(h)
  end subroutine
end module
"""
C = """\
#include <nag_stdlib.h>
/* d01sjc(f);
   d01skc(f); */
static void nag_report(void (*f)(int)) { puts("g05sac(x)"); } // c05ayc()
int main(void)
{
    double s10max = X02AJC + nag_pi;
    nag_report(0), nag_opt_simplex_easy(2), e04fdf_(&m);
    return nag_quad_dim1_fin_smooth(s10max);
}
"""


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(files, *paths):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        assert config.main(["--check", *(paths or files)]) == 0
        table, _, advice = capsys.readouterr().out.partition("\n\n")
        rows = [re.split(r"  +", line) for line in table.splitlines()[1:]]
        return {name: rest for name, *rest in rows}, " ".join(advice.split())

    return run


def test_fixed_form(check):
    assert check({"a.f": FIXED})[0] == {
        "c05ayf": ["no", "a.f:9"],
        "e04ucf": ["yes", "a.f:7"],
        "e04udm": ["yes", "a.f:4"],
        "g05caf": ["no", "a.f:4"],
        "s14aaf": ["no", "a.f:6"],
        "x02ajf": ["not with --beside", "a.f:6"],
    }


@pytest.mark.parametrize("name", ["a.F90", "a.f"])
def test_free_form_whatever_the_suffix(check, name):
    rows, advice = check({name: FREE})
    assert {routine: row[0] for routine, row in rows.items()} == {
        "dgemv": "no",
        "e04jdf": "not with --beside",
        "g01aaf": "no",
        "module nag_precisions": "no",
        "nagf_opt_uncon_simplex": "yes",
    }
    assert f"--fortran --beside) {name} $(pynagdfo-config --libs --beside)" in advice
    assert "takes a handle" in advice


def test_c(check):
    rows, advice = check({"a.c": C})
    assert [name for name, row in rows.items() if row[0] == "no"] == ["nag_quad_dim1_fin_smooth"]
    assert rows["e04fdf"] == rows["nag_opt_simplex_easy"] == ["yes", "a.c:8"]
    assert len(rows) == 5 and "LSFUN1" in advice


def test_a_folder_whose_calls_we_all_serve_gets_the_plain_command(check):
    files = {
        "src/a.f90": "call e04jaf(n); call d01ajf(x)\nend\n",
        "src/b.f": "      SUBROUTINE FUNCT1(N)\n      END\n      SUBROUTINE D01AJF(X)\n      END\n",
        "src/notes.txt": "call f04atf(a)",
    }
    rows, advice = check(files, "src")
    assert list(rows) == ["e04jaf"]
    assert advice.endswith(
        "gfortran $(pynagdfo-config --fortran) src/a.f90 src/b.f $(pynagdfo-config --libs)"
    )


@pytest.mark.parametrize("name", ["absent.f", "program.o"])
def test_a_file_that_is_no_source_is_named(tmp_path, capsys, name):
    (tmp_path / "program.o").write_bytes(b"\x7fELF")
    assert config.main(["--check", str(tmp_path / name)]) == 1
    assert name in capsys.readouterr().err
