"""What the gate holds of a figure, and how it compares a run with its baseline."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

from facts import states
from patchdyn.book import Chapter, GridExplorer, Panel, baseline, drawn, sliders
from patchdyn.book.build import seen
from patchdyn.book.record import Exhibit

TOLERANCES = {"x": (1e-6, 1e-9), "gain": (0, 5), "kind": (1e-6, 1e-9)}
TABLE = Exhibit("table_1", "Table 1", "", "", True, TOLERANCES)
NUMBERS = "x,gain,kind\n1,10,MB\n0,20,\ninf,30,E\n"
X = np.linspace(0, 1, 500)


@pytest.fixture
def departures(tmp_path):
    def compare(new, old, numbers=(NUMBERS, NUMBERS)):
        for name, entries, text in zip(("new", "old"), (new, old), numbers, strict=True):
            (tmp_path / name).mkdir(exist_ok=True)
            (tmp_path / name / "table_1.csv").write_text(text)
            baseline.write(tmp_path / name, entries)
        return baseline.departures([TABLE], tmp_path / "new", tmp_path / "old")

    return compare


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1,10", "1.0000005,14", None),
        ("1,10", "1.000002,10", "column 'x' moved from 1 to 1.000002 on line 2"),
        ("1,10", "1,16", "column 'gain' moved from 10 to 16"),
        ("inf", "1", "from inf to 1"),
        ("0,20", ",20", "from 0 to empty"),
        ("MB", "UB", "from MB to UB"),
        ("inf,30,E\n", "", "from 3 rows"),
        ("x,", "y,", "of [['y'"),
    ],
)
def test_each_column_has_its_tolerance(departures, old, new, message):
    found = departures({}, {}, (NUMBERS.replace(old, new), NUMBERS))
    assert [message in line for line in found] == ([True] if message else [])


@pytest.mark.parametrize(
    ("old", "new", "moved"),
    [
        ("16.3 fish", "16.4 fish", False),
        ("16.3 fish", "16.5 fish", True),
        ("16.3 fish", "16.3 ponds", True),
        ("-0.00 and 1.20e-05", "0.00 and 1.21e-05", False),
        ("1.20e-05", "1.20e-04", True),
        ("0.25", "-0.25", True),
        ("D = 0.3", "D = 0.4", True),
        ("120 cases", "121 cases", True),
        ("1 2", "1 2 3", True),
        ("1 2 gap ± 0.01", "1.005 2 gap ± 0.01", False),
        ("1 2 ± 0.01", "1.02 2 ± 1", True),
        ("1 2 ± 0.01", "1 gap ± 0.01", True),
        ("1 2 ± 0.01", "1 2 3 ± 0.01", True),
    ],
)
def test_words_and_counts_are_exact_and_long_numbers_may_round(departures, old, new, moved):
    assert len(departures({"place": new}, {"place": old})) == moved


def test_a_departure_says_where_and_from_what_to_what(departures, tmp_path):
    found = departures({"a": "1 5 ± 0.1", "c": "new"}, {"a": "1 2 ± 0.1", "b": "old"})
    assert states(found[0], "a moved from 2 to 5", "value 2 of 2")
    assert states(found[1], "b is gone", "old")
    assert states(found[2], "c is new")
    (tmp_path / "old" / "table_1.csv").write_text(NUMBERS + "\n")
    assert "not as --update wrote it" in baseline.departures([], *sorted(tmp_path.iterdir()))[0]


def picture(y=X**2, field=np.outer(X, X), colour="red", names="ab", scale="linear", **changed):  # noqa: B008
    figure = Figure(figsize=changed.get("size"), dpi=changed.get("dpi"))
    left, right = figure.subplots(1, 2)
    left.plot(X, y, color=colour, gid=changed.get("gid"), visible=changed.get("visible", True))
    left.axhline(changed.get("level", 0.5))
    left.fill_between(X, X, 0.5, where=changed.get("end", 0.4) > X)
    left.scatter([0.1, 0.2], changed.get("dots", [0.3, 0.4]))
    left.bar([0.8], changed.get("bar", 0.2), 0.1)
    left.annotate("peak", changed.get("tip", (0.5, 0.5)), (0.1, 0.9), arrowprops={})
    left.legend(left.lines, names)
    left.set(xlabel=changed.get("xlabel", "time"), yscale=scale, ylim=(0.01, changed.get("top", 1)))
    figure.colorbar(right.imshow(field, cmap=changed.get("cmap"), origin=changed.get("origin")))
    figure.suptitle(changed.get("title", "Ponds"))
    return drawn.entries(figure)


@pytest.mark.parametrize(
    "change",
    [
        *({"y": X[::-1] ** 2}, {"y": X**2 + 0.003}, {"y": X**2 + 0.1 * (np.arange(500) == 250)}),
        *({"field": np.outer(X, X**1.1)}, {"cmap": "viridis_r"}, {"origin": "lower"}),
        *({"colour": "blue"}, {"names": "ba"}, {"scale": "log"}, {"visible": False}),
        *({"level": 0.51}, {"end": 0.3}, {"dots": [0.4, 0.3]}, {"bar": 0.21}, {"tip": (0.6, 0.5)}),
        *({"xlabel": "fish"}, {"title": "Lakes"}, {"top": 0.5}),
    ],
    ids=lambda change: next(iter(change)),
)
def test_what_a_reader_would_see_is_a_departure(departures, change):
    assert departures(picture(**change), picture())


def test_layout_rounding_and_marked_artists_are_not(departures):
    assert not departures(picture(y=X**2 + 1e-5, size=(3, 9), dpi=50), picture())
    assert not departures(picture(y=X, gid="unsteady"), picture(gid="unsteady"))


@pytest.mark.parametrize("draw", [id, Figure.subplots, lambda f: f.subplots().plot([np.nan] * 2)])
def test_an_empty_figure_is_a_fault(draw):
    draw(figure := Figure())
    assert seen.faults(drawn.entries(figure))
    assert not seen.faults(picture())


def test_a_figure_without_numbers_stores_what_it_draws():
    ax = Figure().subplots()
    ax.plot([1, 2], [3, 4], label="total")
    ax.pcolormesh([0, 1], [5, 7], [[1, 2], [3, 4]])
    rows = drawn.table(ax.figure)
    assert rows[rows.label == "total"][["x", "y"]].to_numpy().tolist() == [[1, 3], [2, 4]]
    assert rows[rows.value == 3][["x", "y"]].to_numpy().tolist() == [[0, 7]]


def test_a_tolerance_for_no_column_is_refused():
    with pytest.raises(ValueError, match="gian"):
        Chapter().table("1", {"gain": [1]}, caption="C.", atol={"gian": 1})


def test_a_callback_runs_at_its_defaults_and_at_both_ends_of_each_slider():
    called = []

    def explore(a=1, b="x"):
        called.append((a, b))
        print(1 / (a - 9))

    Chapter().sliders(explore, {"a": (0, 4, 1), "b": ["x", "z", "y"]})
    assert called == [(1, "x"), (0, "x"), (4, "x"), (1, "y")]
    with pytest.raises(AssertionError, match="at a = 9: ZeroDivisionError"):
        Chapter().sliders(explore, {"a": (0, 9)})


def test_what_sliders_and_explorers_draw_at_an_end_is_held(departures):
    def shown(power):
        def explore(a=1):
            plt.plot([0, a**power])

        def view(a):
            return Panel("x", "y").line([0, 1], [0, a**power]), "A line."

        grid = GridExplorer(view, {"a": [0, 1, 2]})
        return sliders.of_callback(explore, {"a": (0, 2)}) | sliders.of_explorer(grid)

    callback, explorer, *_ = departures(shown(2), shown(1))
    assert states(callback, "at a = 2, figure 1", "from 2 to 4")
    assert states(explorer, "at a = 2, panel 1", "from 2 to 4")
