"""Ways to compare what a paper prints with what the model equations give."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Cases = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Check:
    """The outcome of one comparison, with both sides in words (Markdown).

    `basis` is "proved" by algebra, "sampled" for many cases, and empty for a single case.
    ``a & b`` holds if both do, and is proved only if both are.
    """

    holds: bool | np.bool_
    printed: str
    computed: str
    basis: str = field(default="", repr=False, kw_only=True)
    # How many cases were tested and how strictly, for the baseline.
    terms: str = field(default="by hand", repr=False, kw_only=True)

    def __post_init__(self) -> None:
        # Anything else, such as a list or a number, would be true for the wrong reason.
        if not isinstance(self.holds, bool | np.bool_):
            raise ValueError(f"holds must be True or False; got {self.holds!r:.80}")

    def __and__(self, other: "Check") -> "Check":
        printed = "; ".join(dict.fromkeys(filter(None, (self.printed, other.printed))))
        basis = max(self.basis, other.basis, key=["proved", "", "sampled"].index)
        computed = f"{self.computed}; {other.computed}"
        terms = f"{self.terms} & {other.terms}"
        return Check(self.holds and other.holds, printed, computed, basis=basis, terms=terms)


def digits(printed: str | Sequence[str], computed: ArrayLike) -> Check:
    """Check that each computed number rounds to the printed one.

    Examples
    --------
    >>> digits("1.67 -0.375", [5 / 3, -3 / 8])
    Check(holds=True, printed='1.67, -0.375', computed='1.6667, -0.375')
    """
    texts = printed.split() if isinstance(printed, str) else list(printed)
    values = _solved(computed).ravel()
    if len(texts) != values.size:
        raise ValueError(f"{len(texts)} printed numbers but {values.size} computed ones")
    places = [-int(Decimal(text).as_tuple().exponent) for text in texts]
    half_unit = 0.5 * 10.0 ** -np.array(places)
    holds = np.abs(values - np.array(texts, dtype=float)) <= half_unit * (1 + 1e-9)
    shown = [f"{round(value, n + 2) + 0:.10g}" for value, n in zip(values, places, strict=True)]
    return Check(bool(holds.all()), ", ".join(texts), ", ".join(shown), terms=f"digits {texts}")


def agree(
    printed: str,
    formula: ArrayLike,
    solved: ArrayLike,
    *,
    rtol: float = 1e-8,
    atol: float = 0,
    cases: Cases | None = None,
) -> Check:
    """Check a printed formula against values solved without it, to ``atol + rtol |solved|``.

    The first axis counts cases. `cases` names their parameters, for the counter-example.

    Examples
    --------
    >>> agree("$2x$", [2, 4], [2, 5], cases={"x": [1, 2]}).computed
    'fails in 1 of 2 cases; at x = 2 the formula gives 4 and the model 5'
    """
    claimed, actual = np.broadcast_arrays(np.asarray(formula, dtype=float), _solved(solved))
    if actual.shape not in (np.shape(formula), np.atleast_1d(solved).shape):
        raise ValueError(f"formula has shape {np.shape(formula)} but solved {np.shape(solved)}")
    good = _per_case(np.isclose(claimed, actual, rtol=rtol, atol=atol))
    terms = f"agree in {good.size}, rtol {np.max(rtol):.1e}, atol {np.max(atol):.1e}"
    if good.all():
        limits = (rtol and f"a relative {rtol:.1e}", atol and f"an absolute {atol:.1e}")
        within = re.sub(r"(\.0)?e-0?", "e-", " plus ".join(limit for limit in limits if limit))
        scope = f"in all {good.size:,} cases" if good.size > 1 else f"at {_numbers(actual[0])}"
        computed = f"agrees {scope}" + (f", to {within}" if within else " exactly")
        return Check(True, printed, computed, basis=_basis(good), terms=terms)
    worst = int(np.argmin(good))
    values = f"the formula gives {_numbers(claimed[worst])} and the model {_numbers(actual[worst])}"
    return Check(
        False, printed, f"{_failures(good)}; {_example(cases, good)} {values}", terms=terms
    )


def always(printed: str, condition: ArrayLike, *, cases: Cases | None = None) -> Check:
    """Check a printed condition, given as true or false for each case on the first axis.

    Examples
    --------
    >>> always("$x > 0$", [True, True, True]).computed
    'holds in all 3 cases'
    """
    truth = np.atleast_1d(condition)
    if truth.dtype != bool or not truth.size:
        raise ValueError(f"condition must hold at least one True or False; got {truth!r:.80}")
    good = _per_case(truth)
    terms = f"always in {good.size}"
    if good.all():
        computed = f"holds in all {good.size:,} cases" if good.size > 1 else "holds"
        return Check(True, printed, computed, basis=_basis(good), terms=terms)
    example = f", for example {_example(cases, good)}" if cases or good.size > 1 else ""
    return Check(False, printed, _failures(good) + example, terms=terms)


def says(printed: str, computed: ArrayLike) -> Check:
    """Check that words read off the solved model are the printed ones. A list is joined by commas.

    Examples
    --------
    >>> says("MB, UB", ["MB", "BTD"])
    Check(holds=False, printed='MB, UB', computed='MB, BTD')
    """
    words = ", ".join(np.ravel(computed))
    return Check(printed == words, printed, words, terms=f"says {printed}")


def proves(
    printed: str,
    *expressions: Any,  # noqa: ANN401
    positive: Sequence[Any] = (),
    confirmed: Check | None = None,
) -> Check:
    """Check that SymPy reduces each expression, or each entry of a matrix, to exactly 0.

    Each of `positive` must be above 0 by the assumptions of its symbols. `confirmed` tests the
    same statement on numbers: it must hold too, and the proof does not rest on it.

    Examples
    --------
    >>> from sympy.abc import K, r, x
    >>> proves("$x = K$", (r * x * (1 - x / K)).subs(x, K)).holds
    True
    >>> proves("$x = K / 2$", (r * x * (1 - x / K)).subs(x, K / 2)).computed
    'SymPy leaves K*r/4'
    """
    import sympy

    entries = sympy.flatten(expressions)
    given = [*entries, *positive]
    if not given or not all(isinstance(each, sympy.Expr) for each in given):
        raise ValueError(f"expressions must be SymPy expressions; got {given!r:.80}")
    for entry in entries:
        # Expanding the numerator settles a rational identity, and is far quicker than simplify.
        numerator = sympy.together(entry).as_numer_denom()[0]
        if sympy.expand(numerator) != 0 and (left := sympy.simplify(entry)) != 0:
            return Check(False, printed, f"SymPy leaves {left!s:.80}")
    for entry in positive:
        if not (entry.is_positive or sympy.factor(entry).is_positive):
            return Check(False, printed, f"SymPy cannot show that {entry!s:.80} is positive")
    kinds = [kind for kind, used in (("an identity", entries), ("a sign", positive)) if used]
    terms = f"proves {len(entries)} zero, {len(positive)} positive"
    proof = Check(True, printed, f"{' and '.join(kinds)}, by SymPy", basis="proved", terms=terms)
    return proof if confirmed is None else replace(proof & confirmed, basis="proved")


def _basis(good: NDArray[np.bool_]) -> str:
    return "sampled" if good.size > 1 else ""


def _solved(values: ArrayLike) -> NDArray[np.float64]:
    """Refuse a computation that failed, which would otherwise pass for a counter-example."""
    solved = np.atleast_1d(np.asarray(values, dtype=float))
    if not solved.size or np.isnan(solved).any():
        raise ValueError(f"computed values must be present and not NaN; got {solved!r:.80}")
    return solved


def _per_case(truth: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.asarray(truth.reshape(len(truth), -1).all(axis=1))


def _failures(good: NDArray[np.bool_]) -> str:
    return (
        f"fails in {np.count_nonzero(~good):,} of {good.size:,} cases" if good.size > 1 else "fails"
    )


def _example(cases: Cases | None, good: NDArray[np.bool_]) -> str:
    index = int(np.argmin(good))
    if not cases:
        return f"in case {index + 1}" if good.size > 1 else "here"
    parts = []
    for name, given in cases.items():
        values = np.asarray(given)
        per_case = values.ndim > 0 and len(values) == good.size
        if not per_case and values.ndim and good.size > 1:
            raise ValueError(f"cases[{name!r}] has {len(values)} rows for {good.size} cases")
        parts.append(f"{name} = {_numbers(values[index] if per_case else values)}")
    return "at " + ", ".join(parts)


def _numbers(values: Any) -> str:  # noqa: ANN401
    texts = [x if isinstance(x, str) else f"{x:.4g}" for x in np.ravel(values).tolist()]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"
