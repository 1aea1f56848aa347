"""No run loses a file: not one of the user's, not to another run, and not to a kill."""

import itertools
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

from patchdyn._folders import Folder, digest, files_in

OLD = {"a.csv": "old a", "same.csv": "same", "deep/stale.csv": "stale"}
NEW = {"a.csv": "new a", "same.csv": "same", "other/b.csv": "new b"}
MINE = {"notes.txt": "mine"}


def put(text, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def write(path, files, earlier=(), inputs=()):
    folder = Folder(path, "test", lambda _: earlier, inputs)
    folder.write({name: partial(put, text) for name, text in files.items()})


def seen(path):
    return {name: (path / name).read_text() for name in files_in(path) if name[0] != "."}


@pytest.fixture
def out(tmp_path):
    write(tmp_path / "out", OLD)
    put("mine", tmp_path / "out" / "notes.txt")
    return tmp_path / "out"


def test_a_run_replaces_our_files_and_no_other(out):
    write(out, NEW)
    assert seen(out) == NEW | MINE
    assert not (out / "deep").exists()


def test_a_stale_file_stays_once_it_is_changed_or_an_input(out):
    put("edited", out / "deep/stale.csv")
    write(out, {"b.csv": "b"}, inputs=[out / "a.csv"])
    assert seen(out) == {"b.csv": "b", "a.csv": "old a", "deep/stale.csv": "edited"} | MINE


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.csv", "a.csv, which has changed"),
        ("a.csv-wal", "a.csv, which has changed"),
        ("other/b.csv", "b.csv, which patchdyn did not write"),
        ("other/b.csv/inside", "b.csv, which patchdyn did not write"),
        ("other", "other, which is not a folder"),
    ],
)
def test_what_is_in_the_way_is_named_before_anything_is_made(out, name, message):
    put("mine", out / name)
    before = seen(out)
    with pytest.raises(ValueError, match=message):
        Folder(out, "test", lambda _: []).write(dict.fromkeys(NEW, pytest.fail))
    assert seen(out) == before


def test_a_file_that_appears_during_the_run_is_not_overwritten(out):
    def meddle(path):
        put("new", path)
        put("mine", out / "late.csv")

    with pytest.raises(ValueError, match=r"late\.csv"):
        Folder(out, "test", lambda _: []).write({"late.csv": meddle})
    assert seen(out) == OLD | MINE | {"late.csv": "mine"}


def test_a_list_has_no_say_outside_its_folder(out):
    put("mine", outside := out.parent / "thesis.tex")
    names = dict.fromkeys(["../thesis.tex", str(outside)], digest(outside))
    put(json.dumps(names), out / ".patchdyn-test" / "list.json")
    write(out, {"b.csv": "b"})
    assert outside.exists()


def test_a_folder_with_no_list_is_taken_over_once(out):
    shutil.rmtree(out / ".patchdyn-test")
    write(out, NEW, earlier=OLD)
    assert seen(out) == NEW | MINE
    assert seen(out / ".patchdyn-test" / "unlisted") == OLD
    put("mine", out / "deep/stale.csv")
    write(out, NEW, earlier=OLD)
    assert (out / "deep/stale.csv").exists()


def test_runs_at_once_leave_the_files_of_one(tmp_path):
    sets = [{f"{k}.csv": str(run) for k in range(run, run + 6)} for run in range(4)]
    with ThreadPoolExecutor(4) as pool:
        for trial in range(10):
            list(pool.map(partial(write, tmp_path / str(trial)), sets))
            assert seen(tmp_path / str(trial)) in sets


def test_a_run_that_finishes_during_the_first_check_is_not_in_the_way(tmp_path):
    def earlier(path):
        write(path, OLD)
        return ()

    Folder(tmp_path, "test", earlier).write({name: partial(put, NEW[name]) for name in NEW})
    assert seen(tmp_path) == NEW


def stop_at(step, stop, patch):
    """Call `stop` in place of the change to the disk that has this number."""
    count = itertools.count()

    def change(real, *arguments, **options):
        return stop() if next(count) == step else real(*arguments, **options)

    for name in ("rename", "replace", "unlink", "mkdir", "rmdir"):
        patch(os, name, partial(change, getattr(os, name)))


def killed_at(step, work):
    if not (child := os.fork()):
        try:
            stop_at(step, partial(os._exit, 9), setattr)
            work()
            os._exit(0)
        finally:
            os._exit(1)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, 9)
    return code == 9


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("has_list", [True, False])
def test_after_a_kill_at_any_step_the_next_run_restores_one_set(out, tmp_path, has_list):
    if not has_list:
        shutil.rmtree(out / ".patchdyn-test")
    mixed = 0
    for step in itertools.count():
        copy = Path(shutil.copytree(out, tmp_path / str(step)))
        if not killed_at(step, partial(write, copy, NEW, OLD)):
            break
        mixed += seen(copy) not in (OLD | MINE, NEW | MINE)
        # The runs that restore it are killed too, each a step later than the last.
        restore = partial(Folder(copy, "test", lambda _: OLD).check, NEW)
        next(later for later in itertools.count(0, 3) if not killed_at(later, restore))
        assert seen(copy) in (OLD | MINE, NEW | MINE)
        write(copy, {"last.csv": ""}, OLD)
        assert seen(copy) == {"last.csv": ""} | MINE
    assert mixed


def test_an_interrupt_at_any_step_leaves_one_set_at_once(out, tmp_path, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    for step in itertools.count():
        copy = Path(shutil.copytree(out, tmp_path / str(step)))
        try:
            with monkeypatch.context() as patched:
                stop_at(step, interrupt, patched.setattr)
                write(copy, NEW)
            break
        except KeyboardInterrupt:
            assert seen(copy) in (OLD | MINE, NEW | MINE)
    assert step > 10
