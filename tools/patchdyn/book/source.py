"""Finds the book's sources: a checkout, or the copy inside the installed package."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]


def is_checkout(folder: Path) -> bool:
    """Tell whether `folder` holds the sources of this book, rather than of some other one."""
    config = folder / "_config.yml"
    return (
        (folder / "_toc.yml").is_file()
        and (folder / "chapters").is_dir()
        and config.is_file()
        and b"patchdyn" in config.read_bytes()
    )


def installed_book() -> Path:
    """Return the sources that came with this library: packaged, or around an editable install."""
    packaged = _PACKAGE / "_book"
    return packaged if packaged.is_dir() else _PACKAGE.parents[1]


def data_file(name: str) -> Path:
    """Return the path of a data file that ships with the book."""
    folder = installed_book() / "chapters" / "data"
    if not (folder / name).is_file():
        known = ", ".join(sorted(path.name for path in folder.glob("*")))
        raise ValueError(f"name must be one of {known}; got {name!r}")
    return folder / name


def cells(page: str) -> list[tuple[str, str]]:
    """Return what follows `# %%` and the text, for each cell of a page of the installed book."""
    text = (installed_book() / "chapters" / f"{page}.py").read_text(encoding="utf-8")
    _, *parts = re.split(r"(?m)^# %%(.*)\n", text)
    return list(zip(parts[::2], parts[1::2], strict=True))


def load_models(lesson: str) -> None:
    """Run a lesson's `parameters` and `model` cells, as the module ``chapters.LESSON``."""
    module = sys.modules[f"chapters.{lesson}"] = ModuleType(f"chapters.{lesson}")
    for tags, code in cells(lesson):
        if '"parameters"' in tags or '"model"' in tags:
            exec(code, vars(module))


def pages(book: Path) -> dict[str, str]:
    """Map each page's name, such as `checks/arditi_2015`, to its path on the site, in order."""
    import yaml  # A downloaded notebook does without it.

    contents = yaml.safe_load((book / "_toc.yml").read_text(encoding="utf-8"))
    return {page.removeprefix("chapters/"): page for page in _files(contents)}


def _files(entry: dict[str, Any]) -> Iterator[str]:
    yield from (entry[key] for key in ("root", "file") if key in entry)
    for key in ("parts", "chapters", "sections"):
        for child in entry.get(key, []):
            yield from _files(child)
