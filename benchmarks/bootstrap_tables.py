"""The experiments of Zhao and Marcus (2011) on the corpora that we have. The numbers written here are the paper's."""

from collections.abc import Iterator
from typing import Any

from benchmarks.lab import WSJ, Lab, pc
from benchmarks.measuring import markdown
from benchmarks.paper_tables import both

FIRST_ORDER = """the a its their his some will an any would can could these those our another may her several york my
might each whose your every""".split()
ENDINGS = ["", *"s ing ed e er ly ion es y ers al ies or ive ity ist man ic est on en ism ors ant ial".split()]
BOOTSTRAP_CORPORA = {  # each with the language that its gold list is for
    "WSJ": ["en", *WSJ],
    "Brown": ["en", "en/brown.slash.gz"],
    "EWT train": ["en", "en/ewt-train.conllu.gz"],
    "Spanish CESS": ["es", "es/cess.conllu.gz"],
    "Spanish GSD": ["es", *both("es/gsd")],
    "Portuguese": ["pt", "pt/bosque.conllu.gz"],
    "German": ["de", *both("de/gsd")],
    "French": ["fr", *both("fr/gsd")],
    "Italian": ["it", *both("it/isdt")],
    "Dutch": ["nl", *both("nl/alpino")],
    "Swedish": ["sv", *both("sv/talbanken")],
    "Danish": ["da", *both("da/ddt")],
    "Russian": ["ru", *both("ru/gsd")],
    "Polish": ["pl", *both("pl/pdb")],
    "Indonesian": ["id", *both("id/gsd")],
}


def bootstrap(lab: Lab) -> Iterator[str]:
    yield from _on_wsj(lab)
    yield _morphology(lab)
    yield from _by_language(lab)


def _on_wsj(lab: Lab) -> Iterator[str]:
    """The paper's tables 4 and 5, and how much of its tables 1 and 2 is found."""
    wsj = lab.corpus("wsj", *WSJ)
    runs: list[tuple[str, dict[str, Any], str, str]] = [
        ("baseline, tokenC", {"baseline": True, "diversity": "tokenC"}, "63", "81.7"),
        ("baseline, typeC", {"baseline": True}, "74", "75.5"),
        ("the paper's filter, tokenC", {"variant": "paper", "diversity": "tokenC"}, "86", "77.3"),
        ("the paper's filter, typeC", {"variant": "paper"}, "89", "85.3"),
        ("ours, typeC (the default)", {}, "", ""),
    ]
    rows = []
    for label, options, papers_precision, papers_tagging in runs:
        scores = lab.score("bootstrap", wsj, wsj, **options)
        precision = pc(scores["closed_class_precision"]["model"]["100"], 0)
        rows.append([label, precision, papers_precision, pc(scores["open_class"]["accuracy"]), papers_tagging])
    yield markdown(["closed-class list", "precision at 100", "paper", "open-class tagging", "paper"], rows)
    words = len(set(_last_round(lab, "words")) & set(FIRST_ORDER))
    endings = len(set(_last_round(lab, "endings")) & set(ENDINGS))
    yield f"With typeC it finds {words} of the paper's 26 first-order words and {endings} of its 26 endings."


def _morphology(lab: Lab) -> str:
    """The analysers on EWT test, after more and more text."""
    test = lab.corpus("ewt_test", "en/ewt-test.conllu.gz")
    rest = lab.corpus("ewt_rest", "en/ewt-train.conllu.gz", "en/ewt-dev.conllu.gz")
    brown = lab.corpus("brown", "en/brown.slash.gz")
    rows = []
    for label, corpora, variant in [
        ("EWT and Brown", [test, rest, brown], "paper"),
        ("EWT and Brown", [test, rest, brown], "extended"),
        ("EWT", [test, rest], "extended"),
        ("EWT test", [test], "extended"),
    ]:
        found = lab.score("bootstrap", corpora, test, variant=variant)["endings"]
        [tokens] = lab.column("select tokens from models")
        analyser = "the paper's" if variant == "paper" else "ours"
        rows.append([analyser, label, f"{tokens:,}", *(pc(found[name]) for name in ("precision", "recall", "f1"))])
    rows.append(["in the paper, against CELEX", "WSJ", "1,173,766", "78.7", "83.3", "80.9"])
    return markdown(["analyser", "text", "tokens", "precision", "recall", "F"], rows)


def _by_language(lab: Lab) -> Iterator[str]:
    """The closed-class lists of each corpus, and for three of them what Algorithm 1 finds."""
    rows = []
    lists = []
    for label, (lang, *files) in BOOTSTRAP_CORPORA.items():
        corpus = lab.corpus(label.replace(" ", "_") + "_text", *files, lang=lang)
        papers = lab.score("bootstrap", corpus, corpus, lang="und", variant="paper")["closed_class_precision"]
        scores = lab.score("bootstrap", corpus, corpus, lang="und")
        precisions = [scores["closed_class_precision"]["model"], papers["model"], papers["baseline typeC"]]
        rows.append([label, f"{scores['tokens']:,}", *(pc(precision["100"], 0) for precision in precisions)])
        if label in ("WSJ", "Spanish CESS", "Portuguese"):
            found = [" ".join(_last_round(lab, task)).strip() for task in ("words", "endings", "prefixes")]
            lists.append([label, *found])
    yield markdown(["corpus", "tokens", "our precision at 100", "the paper's filter", "baseline, typeC"], rows)
    yield markdown(["corpus", "first-order words", "endings", "prefixes"], lists)


def _last_round(lab: Lab, task: str) -> list[str]:
    return lab.column(f"select element from bootstrap_rounds where task = '{task}' and round = 26 order by rank")
