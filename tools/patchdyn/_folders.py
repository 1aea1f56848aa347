"""Writes a command's files in a folder, all or none, and touches no other file there.

A hidden folder holds a lock and the list of what was written, with hashes. During a swap it also
holds the `new` files, the `old` ones and a journal, from which the next run undoes a killed swap.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import filelock


def digest(path: Path) -> str:
    """Return the hash of an ordinary file, and for anything else nothing."""
    # A GIS keeps its edits of a GeoPackage in this log until it merges them.
    log = path.with_name(f"{path.name}-wal")
    if path.is_symlink() or not path.is_file() or (log.exists() and log.stat().st_size):
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


@dataclass(frozen=True)
class Folder:
    """The place where `command` writes. Names are paths within it, with forward slashes.

    `earlier` names our files in a folder that has no list, as those of formats 1 to 3. It cannot
    see every edit, so a copy of each is kept. `vouched` gives hashes that are listed elsewhere.
    """

    path: Path
    command: str
    earlier: Callable[[Path], Iterable[str]]
    inputs: Iterable[Path] = ()
    vouched: Mapping[str, str] = field(default_factory=dict)

    @property
    def _state(self) -> Path:
        return self.path / f".patchdyn-{self.command}"

    def listed(self) -> dict[str, str]:
        """Return the hash that each of our files had when it was written."""
        if (self._state / "list.json").exists():
            return _read(self._state / "list.json") | dict(self.vouched)
        found = {name: digest(self.path / name) for name in self.earlier(self.path)}
        return found | dict(self.vouched)

    def check(self, names: Collection[str], patience: float = 600) -> None:
        """Raise ValueError, before any work, if the files `names` could not be written."""
        nearest = next(path for path in (self.path, *self.path.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise ValueError(f"the results need a folder, but {nearest} is a file")
        if not os.access(nearest, os.W_OK):
            raise ValueError(f"cannot write in {nearest}; choose another folder")
        if not self._state.exists():
            try:
                return self._refuse(names, self.listed())
            except (ValueError, OSError):
                if not self._state.exists():  # If it does now, another run began meanwhile.
                    raise
        with self.staging(patience):
            self._refuse(names, self.listed())

    def write(self, writers: Mapping[str, Callable[[Path], None]]) -> None:
        """Replace all our files by those that `writers` make."""
        self.check(writers)
        with self.staging(600) as new:
            for name, write in writers.items():
                write(new / name)
            self.swap("")

    @contextmanager
    def staging(self, patience: float) -> Iterator[Path]:
        """Keep other runs out, waiting `patience` seconds for one, and give an empty folder."""
        self._state.mkdir(parents=True, exist_ok=True)
        try:
            lock = filelock.FileLock(self._state / "lock").acquire(patience)
        except filelock.Timeout:
            raise ValueError(
                f"another patchdyn {self.command} is writing in {self.path}; "
                "wait, or choose another folder"
            ) from None
        with lock:
            self._undo()
            (self._state / "new").mkdir()
            try:
                yield self._state / "new"
            finally:
                self._undo()

    def swap(self, *prefixes: str) -> None:
        """While `staging`, replace our files whose names start with `prefixes` by those staged."""
        new, old, listed = self._state / "new", self._state / "old", self.listed()
        fresh = {name: digest(new / name) for name in files_in(new) if name.startswith(prefixes)}
        self._refuse(fresh, listed)
        if not (self._state / "list.json").exists():
            for name in listed.keys() - self.vouched.keys():
                (copy := self._state / "unlisted" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(self.path / name, copy)
        going = [name for name in listed if name.startswith(prefixes) and self._is(name, listed)]
        staying = {name: mark for name, mark in listed.items() if not name.startswith(prefixes)}
        (self._state / "next.json").write_text(json.dumps(staying | fresh, indent=0))
        (draft := self._state / "draft.json").write_text(json.dumps(fresh))
        journal = draft.replace(self._state / "journal.json")
        for name in going:
            _move(self.path / name, old / name)
        for name in fresh:
            _move(new / name, self.path / name)
        (self._state / "next.json").replace(self._state / "list.json")  # The swap now stands.
        journal.unlink()
        for parent in sorted({p for name in going for p in Path(name).parents[:-1]}, reverse=True):
            with suppress(OSError):  # It is not empty.
                (self.path / parent).rmdir()

    def _undo(self) -> None:
        """Take back an unfinished swap, if there is one. This can itself be killed and repeated."""
        new, old, journal = self._state / "new", self._state / "old", self._state / "journal.json"
        if journal.exists() and (self._state / "next.json").exists():
            fresh = _read(journal)
            for name in fresh:
                if not (new / name).exists() and self._is(name, fresh):
                    _move(self.path / name, new / name)
            for name in files_in(old):
                if not os.path.lexists(self.path / name):
                    _move(old / name, self.path / name)
        journal.unlink(missing_ok=True)
        for folder in filter(Path.exists, (new, old)):
            shutil.rmtree(folder)

    def _is(self, name: str, hashes: Mapping[str, str]) -> bool:
        """Tell whether the file is as `hashes` has it, and is no input of this run."""
        path = self.path / name
        return digest(path) == (hashes.get(name) or None) and not self._is_input(path)

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(each.exists() and path.samefile(each) for each in self.inputs)

    def _refuse(self, names: Iterable[str], listed: Mapping[str, str]) -> None:
        found = {}
        for name in names:
            if self._is_input(path := self.path / name):
                found[path] = f"the input {path}"
            elif os.path.lexists(path) and not self._is(name, listed):
                why = (
                    "has changed since patchdyn wrote it"
                    if name in listed
                    else "patchdyn did not write"
                )
                found[path] = f"{path}, which {why}"
            for parent in filter(Path.is_file, path.parents):
                found[parent] = f"{parent}, which is not a folder"
        if reasons := list(found.values()):
            more = f"; and {len(reasons) - 5} more" if len(reasons) > 5 else ""
            raise ValueError(
                f"this would overwrite {'; '.join(reasons[:5])}{more}. "
                "Move what is in the way, or choose another folder"
            )


def _read(path: Path) -> dict[str, str]:
    """Read a list. It may have come from elsewhere, so it counts only within its folder."""
    try:
        hashes = json.loads(path.read_bytes()).items()
    except (ValueError, AttributeError):
        raise ValueError(f"{path} is damaged; delete it, or choose another folder") from None
    return {n: mark for n, mark in hashes if not Path(n).anchor and ".." not in Path(n).parts}


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(source, target)
