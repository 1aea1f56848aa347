"""What the five papers number."""

FIGURES = {
    "arditi_2015": "1 2 3 4 5 6 A.7 C.8 C.9",
    "ruiz_herrera_2018": "1 2 3 4 5",
    "jorba_cusco_2023": "1 2 3 4 5 6 7",
    "grumbach_2023": "1 2 3 4 5 6 7",
    "reurik_2025": "1 2 3 4 5 6 7 8 9",
}
TABLES = {"arditi_2015": "1 2 3 4", "grumbach_2023": "1", "reurik_2025": "1 2"}
RESULTS = {
    "arditi_2015": {"Proposition": "1 2 3 4 5 6 7 8 9 10"},
    "ruiz_herrera_2018": {
        "Proposition": "5.1 5.2 5.3 5.4",
        "Theorem": "5.1 5.2 5.3",
        "Remark": "5.1",
    },
    "jorba_cusco_2023": {
        "Lemma": "2.1 2.2 2.3 4.1 4.2 4.3",
        "Theorem": "2.4 4.4",
        "Corollary": "4.5",
        "Remark": "1 2 3 4 5",
    },
    "grumbach_2023": {
        "Lemma": "1 2 3 4 5",
        "Proposition": "1 2",
        "Theorem": "1 2 3 4",
        "Corollary": "1",
        "Remark": "1 2 3",
    },
    "reurik_2025": {"Proposition": "1 2 3 4", "Corollary": "1", "Lemma": "1"},
}


def exhibits(paper):
    """Map each title, such as "Figure A.7", to the name of its files, such as `fig_a7`."""
    kinds = (("Figure", "fig", FIGURES[paper]), ("Table", "table", TABLES.get(paper, "")))
    return {
        f"{kind} {label}": f"{prefix}_{label.replace('.', '').lower()}"
        for kind, prefix, labels in kinds
        for label in labels.split()
    }


def results(paper):
    return [f"{kind} {n}" for kind, numbers in RESULTS[paper].items() for n in numbers.split()]
