"""The findings in plain sentences, the same on the terminal and in the report."""

from collections.abc import Iterable

import numpy as np

from patchdyn._checks import Floats
from patchdyn.landscape.assessing.assumptions import Skipped
from patchdyn.landscape.assessing.baseline import change
from patchdyn.landscape.assessing.findings import Findings, Spread
from patchdyn.landscape.assessing.movement import Movement, donor_factors
from patchdyn.landscape.assessing.options import AssessOptions
from patchdyn.landscape.assessing.rules import Misfit
from patchdyn.landscape.landscape import Landscape
from patchdyn.landscape.reading.names import counted

# The two rules of movement.
IF = {
    "per-capita": "if animals leave all patches alike",
    "density": "if animals leave small patches sooner",
}
SHORT = {"per-capita": "all alike", "density": "small sooner"}
_SKIPPED = {
    "not asked": ", as asked, so the refilling of empty patches is not counted.",
    "no population": ", as no patch can hold a population.",
    "not animals": ": half or more of the total K lies in patches with a K under 2. "
    "Give K in animals to include it.",
    "perfect mixing": ", as it needs a finite dispersal.",
    "too long": ", as it would be slow with so many patches, steps or moves.",
}
CALCULATOR = (
    "This is a what-if calculator for one species. Its model has met one real census, which is "
    "weak evidence for it."
)
LIMITS = (
    "The model has one species, and no seasons, ages, Allee effect, predators, disease or bad "
    "years that strike all patches at once.",
    "Nobody chooses a patch, and survival on the way does not depend on distance.",
    "Only numbers count. A link that lowers the total may still bring gene flow.",
    "A long corridor works as well as a short one. Each patch to keep is judged alone.",
)


def number(value: float, digits: int = 4, sign: str = "") -> str:
    """Write `value` to `digits` significant digits, and large ones in full with separators."""
    if not value:
        return "0"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:{sign},.0f}"
    return f"{value:{sign},.{digits}g}"


def percent(share: float) -> str:
    """Write a share found by sampling, which never shows it to be 0% or 100%."""
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"


def survival(share: float) -> str:
    """Write a break-even survival, with the digits that tell it from 100%."""
    places = next((n for n in range(1, 7) if round(100 * share, n) < 100), 0)
    return f"{share:.{0 if 0.01 < share < 0.99 else places}%}"


def step(landscape: Landscape) -> str:
    """Name the unit of time."""
    return "step" if landscape.discrete else "year"


def model(found: Findings) -> str:
    """Name the model that leads the answer."""
    if found.chance is None:
        return "at equilibrium"
    return f"with chance, after {counted(found.chance.steps, step(found.landscape))}"


def draws(ensemble: Spread, share: float) -> str:
    """Write a share of the draws as a count."""
    return f"{round(share * ensemble.draws):,} of {ensemble.draws:,}"


def printable(text: str) -> str:
    """Put `text` on one line, without the control characters that terminals and SVG act on."""
    return "".join(character if character.isprintable() else " " for character in text)


def no_question(landscape: Landscape, isolated_total: float) -> str:
    """Say why there is nothing to compare, if that is so."""
    if len(landscape.ids) == 1:
        return "There is only one patch, so there is nothing to connect."
    if not isolated_total:
        return "The population dies out, connected or not: harvest outruns growth in every patch."
    return "" if landscape.links.nnz else "No patches are linked, so dispersal changes nothing."


def no_answer(found: Findings) -> str:
    """Do the same for the dispersal that was assessed."""
    still = "" if found.dispersal else "At dispersal 0 nobody moves, so the links change nothing."
    return no_question(found.landscape, found.isolated_total) or still


def skipped(reason: Skipped, options: AssessOptions) -> str:
    """Say why chance was left out."""
    line = f"Chance was left out{_SKIPPED[reason]}"
    if reason != "too long":
        return line
    if options.steps is None:
        return f"{line} With --steps it may take some minutes for each set of runs."
    return f"{line} Try slower movement, or a shorter run."


def misfits(landscape: Landscape, found: dict[Movement, Misfit]) -> list[str]:
    """Say what each of these rules does to a patch that it does not suit."""
    lines = []
    for rule, (kind, patch, share, affected) in found.items():
        name = printable(landscape.ids[patch])
        fault = f"patch {name} keeps {percent(share)} of its animals at equilibrium"
        if kind == "emptied":
            fault = f"{percent(share)} leave patch {name} each {step(landscape)}"
            fault += ", over five times as fast as supposed"
        more = f" ({affected - 1:,} more likewise)" if affected > 1 else ""
        lines.append(f"{IF[rule].capitalize()}, {fault}{more}.")
    return lines


def notes(found: Findings) -> list[str]:
    """Say how the landscape and any candidates were read, and that patches touch if they do."""
    land, own = found.landscape, found.options.candidates
    lines = [*land.notes, *(own.notes if own else ())]
    if len(pairs := land.distances.touching(len(land.ids))):
        more = f" ({counted(len(pairs) - 1, 'more pair')} likewise)" if len(pairs) > 1 else ""
        lines.append(
            f"Patches {pair(found, pairs[0], ' and ')} touch{more}. They count as separate; "
            "if they are parts of one, merge them first."
        )
    return list(map(printable, lines))


def verdict(found: Findings) -> str:
    """Say whether connecting helps at equilibrium, over the whole range of dispersal."""
    if sentence := no_question(found.landscape, found.isolated_total):
        return sentence
    curve = found.response
    changes = change(curve.total, found.isolated_total)
    if not changes.any():
        return "Connecting makes no difference to the total population."
    # The sign alternates at each crossing, and is surest where the change is largest.
    clearest = np.argmax(abs(changes))
    passed = np.searchsorted(curve.crossings, curve.dispersal[clearest])
    raises_first = bool(changes[clearest] > 0) != bool(passed % 2)
    verbs = ("raises", "lowers") if raises_first else ("lowers", "raises")
    if not len(curve.crossings):
        end = f" up to {number(curve.dispersal[-1])}" if found.landscape.discrete else ""
        return f"Connecting {verbs[0]} the total population at every rate of dispersal{end}."
    ends = [number(crossing) for crossing in curve.crossings]
    middle = [f"{verbs[k % 2]} it from there to {end}" for k, end in enumerate(ends[1:], 1)]
    first = f"Connecting {verbs[0]} the total population at dispersal below {ends[0]}"
    return ", ".join([first, *middle, f"and {verbs[len(ends) % 2]} it at higher rates."])


def totals(found: Findings) -> list[str]:
    """Say what the equilibrium does over all rates of dispersal."""
    if no_question(found.landscape, found.isolated_total):
        return []
    curve = found.response
    lines = ["This leaves out the refilling of patches that die out."] if found.chance else []
    lines.append(f"{verdict(found)} The answer is for {rate(found.dispersal)}.")
    if change(curve.best_total, found.isolated_total) > 0:
        best, gain = number(curve.best_total), 100 * (curve.best_total / found.isolated_total - 1)
        at = rate(curve.best_dispersal)
        lines.append(f"The total is greatest at {at}: {best} ({number(gain, 2, '+')}%).")
    if np.isfinite(curve.ceiling):
        lines.append(f"No links of any kind could lift it above {number(curve.ceiling)}.")
    lines.append(
        "Dispersal is the share of a patch that takes a link of weight 1 in each step."
        if found.landscape.discrete
        else "Dispersal is the per-capita rate along a link of weight 1, in the time unit of r."
    )
    return lines


def exact_percent(share: float) -> str:
    """Write a share that was given or solved for."""
    return "over 99.9%" if 0.999 < share < 1 else f"{100 * share:.3g}%"


def setting(found: Findings) -> list[str]:
    """Say which models were solved, and where the dispersal came from."""
    land, size = found.landscape, "K" if found.landscape.area is None else "area"
    lines = [
        "Each step is Beverton-Holt growth, then harvest, then dispersal."
        if land.discrete
        else "Growth is logistic, in continuous time. A year stands for the time unit of r.",
        '"All alike": an animal takes a link as readily from any patch, so head counts even out. '
        f'"Small sooner": it leaves sooner the smaller the {size} of its patch, so densities do.',
    ]
    free, held = (donor_factors(land, "density", rate) for rate in (0, found.dispersal))
    if "density" in found.rules and (count := np.count_nonzero(held < free)):
        lines[1] += f" In {count:,} of the patches, that stops at all leaving in every step."
    if not found.options.dispersal_stated:
        capped = ", unless the busiest would then send out over half" if land.discrete else ""
        lines.append(f"By default, animals leave the average patch as fast as it grows{capped}.")
    if chance := found.chance:
        error = max(trial.standard_error for trial in found.trials(True))
        lines.append(
            f"With chance, K is taken as a number of animals. The figures are means of "
            f"{chance.runs:,} runs from K. The change in the total has a standard error of "
            f"{number(error, 1)}, and each ± is one standard error."
        )
        if chance.thinned:
            lines[-1] += " The runs had a sample of the many links, and that error is left out."
    return lines


def uncertainty(ensemble: Spread | None) -> list[str]:
    """Say how likely connecting is to help, and under which distribution."""
    if ensemble is None:
        return []
    points = 100 * ensemble.standard_error
    spread = f"{percent(ensemble.probability)}, standard error {points:.1f} points"
    if ensemble.probability in (0, 1):
        # The standard error is 0 here, which would claim too much.
        bound = np.ceil(1000 * (1 - 0.05 ** (1 / ensemble.draws))) / 10
        spread = f"with 95% confidence, the opposite has a chance under {bound:g}%"
    low, _, high = (number(value, 3, "+") for value in ensemble.change)
    return [
        f"At {rate(ensemble.assessment.dispersal)} connecting helps in "
        f"{draws(ensemble, ensemble.probability)} "
        f"draws ({spread}). The middle 90% of its changes to the total run from {low} to {high}.",
        distribution(ensemble),
    ]


def distribution(ensemble: Spread) -> str:
    """Say which distribution r and K were drawn from."""

    def span(cv: Floats) -> str:
        low, high = f"{cv.min():.3g}", f"{cv.max():.3g}"
        return low if low == high else f"{low} to {high} (by patch)"

    text = (
        "Each patch's r and K were drawn independently from lognormal distributions, with the "
        f"given values as means and a coefficient of variation of {span(ensemble.r_cv)} for r "
        f"and {span(ensemble.K_cv)} for K (seed {ensemble.seed})."
    )
    if ensemble.assessment.landscape.r_K_correlation is not None:
        text = text.replace(" independently", "")
        text += " Within a patch the two errors are correlated, as the table gives."
    if ensemble.assessment.landscape.discrete:
        text += " It is r - 1 that is lognormal, so r stays above 1."
    if ensemble.assessment.landscape.r0 is not None:
        text += " The assumed r follows the drawn K, and θ is held fixed."
    return text + " Links and harvest are taken as exact."


def pair(found: Findings, ends: Iterable[int], joint: str = " – ") -> str:
    """Name a link by its two patches."""
    return joint.join(printable(found.landscape.ids[patch]) for patch in ends)


def rate(dispersal: float) -> str:
    """Name a dispersal."""
    return "perfect mixing" if np.isinf(dispersal) else f"dispersal {number(dispersal)}"
