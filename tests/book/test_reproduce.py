"""`patchdyn reproduce`, run as a user would on a book of one small chapter."""

import json
import os
import re
import shutil
import signal
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import jupytext
import psutil
import pytest

import patchdyn
from patchdyn._folders import files_in
from patchdyn.book.build import execute
from patchdyn.cli import main
from places import ROOT

COMMAND = [sys.executable, "-m", "patchdyn", "reproduce"]
CHAPTER = """\
# %% [markdown]
# # Ponds
# They hold {{ mixed }} when mixed.
# See {cite:t}`arditi_2015` and the {doc}`report <report>`.
#
# :::{dropdown} Solution
# Dig.
# :::

# %% tags=["parameters"]
rate = 0.3

# %%
import matplotlib.pyplot as plt
from patchdyn import Logistic, equilibrium
from patchdyn.book import Chapter, digits

book = Chapter()
rates = [0, rate, float("inf")]
total = equilibrium(Logistic([1, 2], [0.5, 1.5]), rates).total
book.glue(mixed=total[-1])
figure, ax = plt.subplots()
ax.plot(total)
ax.set(xlabel="dispersal")
book.figure("A.7", figure, {"rate": rates, "total": total}, caption="C.", alt="Totals")
for place in ("Eq. 1", "Eq. 2", "Eq. 3"):
    book.reproduced(place, "The limit.", digits("1.8", total[-1]))
book.finish()
"""
LESSON = """\
# %% [markdown]
# # Ponds

# %% tags=["parameters"]
rate = 0.3

# %% tags=["model"]
from patchdyn import Logistic, equilibrium
from patchdyn.book import Chapter

ponds = Logistic([1, 2], [0.5, 1.5])

# %%
Chapter().finish()
"""
CHECKS = """\
# %% [markdown]
# # Checks of ponds
# {{ tally }}
#
# {{ errors }}

# %% tags=["parameters"]
printed = "2.1"

# %% tags=["lesson"]
from chapters.ponds import Chapter, equilibrium, ponds, rate

# %%
from patchdyn.book import digits

book, total = Chapter(), equilibrium(ponds, rate).total
wrong, right = digits(printed, total), digits("2.0", total)
book.differs("Eq. 1", "The total.", wrong, corrected=right, weight="error", example="Add them.")
book.table("sum", {"total": [float(total)]}, caption="C.")
book.finish()
"""


def reproduce(folder, *arguments, **environment):
    return subprocess.run(
        [*COMMAND, *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=600,
    )


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def edit(book, old, new):
    assert old in CHAPTER
    (book / "chapters" / "ponds.py").write_text(CHAPTER.replace(old, new))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a book")
    shutil.copytree(ROOT / "chapters" / "_static", folder / "chapters" / "_static")
    shutil.copy(ROOT / "_config.yml", folder)
    for name in ("references.bib", "references.md", "report.md", "contest.md"):
        shutil.copy(ROOT / "chapters" / name, folder / "chapters")
    toc = "format: jb-book\nroot: chapters/ponds\nchapters:\n"
    toc += "- file: chapters/report\n- file: chapters/references\n- file: chapters/running\n"
    toc += "- file: chapters/contest\n"
    (folder / "_toc.yml").write_text(toc)
    (folder / "chapters" / "ponds.py").write_text(CHAPTER)
    shutil.copy(ROOT / "chapters" / "running.md", folder / "chapters")
    page = folder / "chapters" / "running.md"
    page.write_text(re.sub(r"\{doc\}", "", page.read_text(encoding="utf-8")), encoding="utf-8")
    address = {"PATCHDYN_REPOSITORY": "https://example.org/ponds.git", "PATCHDYN_REVISION": "abc"}
    done = reproduce(folder, "--update", **address)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[1].split()[:6] == ["ponds", "1", "0", "3", "0", "0"]
    return folder


@pytest.fixture
def book(built, tmp_path):
    """A copy of the built book. Whatever a test does with it, the baseline must not change."""
    folder = shutil.copytree(
        built, tmp_path / "book", ignore=shutil.ignore_patterns("_build", ".*")
    )
    yield folder
    assert contents(folder / "figures") == contents(built / "figures")


def test_a_run_leaves_a_site_claims_and_a_self_contained_notebook(built):
    html = built / "_build" / "html"
    page = (html / "chapters" / "ponds.html").read_text(encoding="utf-8")
    assert "They hold 1.8 when mixed." in page
    assert '<img src="../figures/ponds/fig_a7.svg" alt="Totals"' in page
    assert "3 claims: Eq. 1; Eq. 2; Eq. 3</summary>" in page
    assert "ponds.html#claim-eq-2" in (html / "chapters" / "report.html").read_text("utf-8")
    claim = json.loads((built / "_build" / "claims.json").read_text())[0]
    expected = {"chapter": "ponds", "where": "Eq. 1", "statement": "The limit."}
    expected |= {"printed": "1.8", "computed": "1.8", "verdict": "reproduced"}
    assert expected.items() <= claim.items()
    download = (html / "_sources" / "chapters" / "ponds.ipynb").read_text(encoding="utf-8")
    assert "data:image/svg+xml;base64" in download
    assert built.name not in download
    install, prose = ("".join(cell["source"]) for cell in json.loads(download)["cells"][:2])
    assert "patchdyn @ git+https://example.org/ponds@abc" in install
    assert "See Arditi et al. (2015) and the report." in prose
    assert prose.endswith("<details><summary>Solution</summary>\n\nDig.\n\n</details>")


def test_pages_link_to_their_source_and_give_the_install_line(built):
    pages = built / "_build" / "html" / "chapters"
    source = 'href="https://example.org/ponds/blob/abc/chapters/ponds.py"'
    assert source in (pages / "ponds.html").read_text(encoding="utf-8")
    binder = "mybinder.org/v2/git/https%3A%2F%2Fexample.org%2Fponds/abc?labpath=notebooks%2Fponds"
    assert f'href="https://{binder}.ipynb"' in (pages / "ponds.html").read_text(encoding="utf-8")
    assert 'href="https://example.org/ponds/issues"' in (pages / "contest.html").read_text("utf-8")
    assert "@ git+https://example.org/ponds@abc" in (pages / "running.html").read_text("utf-8")


def test_the_readers_settings_change_nothing(book, tmp_path):
    dark = "text.color: white\naxes.labelcolor: white\naxes.facecolor: black\nfont.family: serif\n"
    (tmp_path / "matplotlibrc").write_text(dark + "savefig.transparent: True\naxes.grid: True\n")
    (startup := tmp_path / "profile_default" / "startup").mkdir(parents=True)
    (startup / "mine.py").write_text("float = None")
    settings = {"MATPLOTLIBRC": tmp_path, "IPYTHONDIR": tmp_path, "MPLBACKEND": "pdf"}
    settings["PYTHONSTARTUP"] = startup / "mine.py"
    done = reproduce(book, "ponds", "--no-site", "--out", tmp_path / "out {0}", **settings)
    assert done.returncode == 0, done.stderr
    assert contents(tmp_path / "out {0}" / "figures") == contents(book / "figures")


def test_a_lesson_runs_with_its_checks_and_they_run_alone(built, tmp_path):
    book = shutil.copytree(built, tmp_path / "book", ignore=shutil.ignore_patterns("_build", ".*"))
    (book / "chapters" / "checks").mkdir()
    (book / "chapters" / "ponds.py").write_text(LESSON)
    (book / "chapters" / "checks" / "ponds.py").write_text(CHECKS)
    with (book / "_toc.yml").open("a") as file:
        file.write("- file: chapters/checks/ponds\n")
    done = reproduce(book, "ponds", "--update", "--timeout", "300")
    assert done.returncode == 0, done.stderr
    assert files_in(book / "figures" / "ponds") == ["baseline.json", "table_sum.csv"]
    [claim] = json.loads((book / "_build" / "claims.json").read_text())
    assert (claim["chapter"], claim["origin"], claim["weight"]) == ("ponds", "paper", "error")

    alone = shutil.copy(book / "_build" / "notebooks" / "checks" / "ponds.ipynb", tmp_path)
    opening = "".join(json.loads(Path(alone).read_bytes())["cells"][0]["source"])
    assert "Errors: 1." in opening
    assert re.search(r"\[Eq. 1\]\(ponds.ipynb#cell-id=\w+\). The total.", opening)
    assert "[contest the verdict](../contest.ipynb)" in opening
    command = [sys.executable, "-m", "papermill", alone, "again.ipynb"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.slow
def test_read_only_sources_build_and_leave_nothing_read_only(book, tmp_path):
    # Modes are checked, rather than relied on to fail, since they do not bind the root user.
    for path in book.rglob("*"):
        path.chmod(0o555 if path.is_dir() else 0o444)
    done = reproduce(book, "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    made = list((tmp_path / "out").rglob("*"))
    assert [path for path in made if not path.stat().st_mode & stat.S_IWUSR] == []
    assert {path.stat().st_mode for path in made if path.is_dir()} == {
        made[0].parent.stat().st_mode
    }


@pytest.mark.parametrize("option", [pytest.param("--update", marks=pytest.mark.slow), "--out=out"])
def test_the_files_of_the_user_stay_and_ours_go_when_stale(built, tmp_path, option):
    book = shutil.copytree(built, tmp_path / "book", ignore=shutil.ignore_patterns("_build", ".*"))
    out = book if option == "--update" else book / "out"
    mine = ["figures/ponds/fig_mine.pdf", "figures/ponds/drafts/table_1.xlsx"]
    mine += [
        "figures/ponds/fig_sources/a.txt",
        "_build/run/results.csv",
        "_build/notebooks/a.ipynb",
    ]
    for name in mine:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_text("mine")
    assert reproduce(book, "--no-site", "--out=out").returncode == 0
    edit(book, '"A.7"', '"8"')
    assert reproduce(book, "--no-site", option, "--update").returncode == 0
    assert [(out / name).read_text() for name in mine] == ["mine"] * len(mine)
    assert sorted(path.name for path in out.glob("figures/*/*.svg")) == ["fig_8.svg"]

    (out / "figures/ponds/fig_8.svg").write_text("retouched")
    done = reproduce(book, "--no-site", option, "--update")
    assert (done.returncode, "started" in done.stderr) == (2, False)
    assert "fig_8.svg, which has changed" in done.stderr


def test_a_folder_with_no_list_is_taken_over_and_a_copy_is_kept(book, tmp_path):
    out = tmp_path / "out"
    assert reproduce(book, "--no-site", "--out", out).returncode == 0
    shutil.rmtree(out / ".patchdyn-reproduce")
    (out / "figures" / "ponds" / "baseline.json").unlink()
    for name in ("_build/notebooks/ponds.ipynb", "figures/ponds/fig_mine.pdf"):
        (out / name).write_text("mine")
    assert reproduce(book, "--no-site", "--out", out).returncode == 0
    assert (out / "figures/ponds/fig_mine.pdf").read_text() == "mine"
    assert (out / ".patchdyn-reproduce/unlisted/_build/notebooks/ponds.ipynb").read_text() == "mine"


def test_a_solver_that_is_off_by_a_thousandth_fails_the_figure(book, tmp_path):
    library = shutil.copytree(Path(patchdyn.__file__).parent, tmp_path / "lib" / "patchdyn")
    with (library / "solvers" / "two_patch" / "__init__.py").open("a") as file:
        file.write("\nsolve = lambda *arguments, exact=solve: 1.001 * exact(*arguments)\n")
    done = reproduce(book, PYTHONPATH=str(library.parent))
    assert done.returncode == 1
    assert "FAILED ponds: fig_a7.csv, column 'total' moved from 2 to 2.002" in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("book.finish()", "1 / 0", "ponds: the cell that begins .* raised ZeroDivisionError"),
        ('"1.8"', '"1.9"', "ponds: claim Eq. 3 .* expected 'reproduced' but got 'differs'"),
        ("book.finish()", "", "ponds: the notebook must end by calling finish"),
        ("book.finish()", "import os; os._exit(1)", "ponds: Kernel died"),
        ("{{ mixed }}", "{doc}`nowhere`", "site: .*ponds.*nowhere"),
        (
            "book.glue(mixed=total[-1])",
            "book.glue(other=total[0] * 0 / 0); plt.Axes.plot = print",
            "(?s:ponds: .* not glued: mixed.*other }}: nan.*draws nothing.*RuntimeWarning)",
        ),
    ],
)
def test_a_failure_is_named_and_updates_nothing(book, old, new, message):
    edit(book, old, new)
    path = book / "chapters" / "ponds.py"
    path.write_text(path.read_text().replace("rate = 0.3", "rate = 0.4"))
    done = reproduce(book, "--update")
    assert done.returncode == 1
    assert re.search(f"FAILED {message}", done.stderr), done.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX limits")
def test_a_write_that_fails_for_lack_of_room_says_so(book):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = subprocess.run(COMMAND, cwd=book, capture_output=True, text=True, preexec_fn=limit)
    assert (done.returncode, "File too large" in done.stderr) == (2, True)


def test_a_chapter_that_fails_before_anyone_waits_for_it_stops_the_run(tmp_path, monkeypatch):
    class Prompt(ThreadPoolExecutor):
        def submit(self, *arguments):
            wait([task := super().submit(*arguments)])
            return task

    monkeypatch.setattr(execute, "ThreadPoolExecutor", Prompt)
    (tmp_path / "figures").touch()
    run = execute.Run("ponds", jupytext.reads(CHAPTER, "py"), {}, tmp_path)
    with pytest.raises(FileExistsError, match="figures"):
        execute.execute([run], jobs=1, timeout=60, say=print)


def test_other_parameters_change_the_run_but_not_the_baseline(book):
    done = reproduce(book, "--no-site", "-p", "rate", "12e-1")
    assert done.returncode == 0, done.stderr
    assert "not compared" in done.stdout
    assert "\n1.2,2\n" in (book / "_build/run/ponds/figures/fig_a7.csv").read_text()


def test_a_hung_chapter_times_out(book):
    edit(book, "book.finish()", "import time; time.sleep(600)")
    done = reproduce(book, "--timeout", "2")
    assert done.returncode == 1
    assert "FAILED ponds: timed out after 2 s" in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_a_second_run_is_refused_and_an_interrupt_stops_the_kernel(book):
    marker = book / "pid"
    pause = f"import os, time; print(os.getpid(), file=open({str(marker)!r}, 'w'), flush=True)"
    edit(book, "book.finish()", f"{pause}; time.sleep(600)")
    process = subprocess.Popen([*COMMAND, "--update"], cwd=book)
    while not (marker.exists() and marker.read_text()):
        assert process.poll() is None
        time.sleep(0.1)
    kernel = psutil.Process(int(marker.read_text()))
    second = reproduce(book)
    assert (second.returncode, "another patchdyn reproduce" in second.stderr) == (2, True)
    assert list(book.glob(".patchdyn-reproduce/new/_build/run/ponds/input.ipynb"))
    process.send_signal(signal.SIGTERM)
    assert process.wait(60) == 130
    _, left = psutil.wait_procs([kernel], timeout=60)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in left)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_nothing_outlives_a_killed_run(book):
    pause = f"import os, time; open(f'{book}/{{os.getpid()}}.began', 'w'); time.sleep(600)\n"
    for name in ("ponds", "bogs"):
        (book / "chapters" / f"{name}.py").write_text(f"# %%\n{pause}")
    (book / "_toc.yml").write_text("root: chapters/ponds\nchapters:\n- file: chapters/bogs\n")
    process = subprocess.Popen([*COMMAND, "--jobs", "2"], cwd=book)
    while len(list(book.glob("*.began"))) < 2:
        assert process.poll() is None
        time.sleep(0.1)
    family = psutil.Process(process.pid).children(recursive=True)
    assert len(family) >= 2
    process.kill()
    process.wait()

    def running(each):
        with suppress(psutil.NoSuchProcess):
            return each.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 60
    while (left := list(filter(running, family))) and time.monotonic() < deadline:
        time.sleep(0.1)
    for each in left:
        each.kill()
    assert not left


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lakes"], "no chapter is named lakes; choose from ponds"),
        (["-p", "rat", "1"], "no parameter is named rat; these chapters take rate"),
        (["-p", "rate", "1", "--update"], "--update cannot store ponds"),
        (["--jobs", "0"], "--jobs must be above 0"),
        (["--out", "theirs"], "did not write"),
    ],
)
def test_bad_usage_exits_2_with_one_line(book, arguments, message, monkeypatch, capsys):
    (book / "theirs" / "_build" / "html").mkdir(parents=True)
    (book / "theirs" / "_build" / "html" / "index.html").write_text("mine")
    monkeypatch.chdir(book)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("gc.set_threshold", lambda *_: None)
    assert main(["reproduce", *arguments]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
