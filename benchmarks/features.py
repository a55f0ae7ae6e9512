"""Morphological features and Penn tags, with no labels and with a treebank's."""

from collections.abc import Iterator
from typing import Any

from benchmarks.lab import Lab, pc
from benchmarks.languages import TREEBANKS, corpora
from benchmarks.measuring import markdown
from corpusdb.analysis.evaluation.morphology import MIN_TOKENS
from corpusdb.languages.pack import Pack
from corpusdb.tagsets.features import MAIN

_HEADER = ["language", *MAIN, "mean", "extra", "whole bundles"]


def features(lab: Lab) -> Iterator[str]:
    """A row for each language on its test file's own words, and then rows for models that a treebank has taught."""
    rows = []
    penn = []
    for treebank in TREEBANKS:
        texts, _, _ = corpora(lab, treebank)
        scores = lab.score("auto", texts[-1], texts[-1])
        rows.append(_row(Pack(treebank[:2]).about.name, scores))
        if "fine_tags" in scores:
            penn.append(scores["fine_tags"]["accuracy"])

    lab.corpus("labelled", "en/ewt-train.conllu.gz")
    lab.corpus("held-out", "en/ewt-test.conllu.gz")
    scores = lab.score("auto", "labelled", "held-out", gold="labelled")
    rows.append(_row("English, `--gold` EWT train", scores))
    penn.append(scores["fine_tags"]["accuracy"])
    rows.append(_row("the same, with no pack", lab.score("auto", "labelled", "held-out", gold="labelled", lang="und")))
    yield markdown(_HEADER, rows)
    yield f"Penn tags on EWT test are {pc(penn[0], 2)} with no labels, and {pc(penn[1], 2)} with those of EWT train."


def _row(name: str, scores: dict[str, Any]) -> list[str]:
    found = scores["features"]
    common = {feature: one["accuracy"] for feature, one in found["by_feature"].items() if one["tokens"] >= MIN_TOKENS}
    each = [pc(common.get(feature)) for feature in MAIN]
    return [name, *each, f"**{pc(found['mean'])}**", pc(found["extra"]), pc(found["whole"])]
