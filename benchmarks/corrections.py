"""What corrections gain on EWT dev. Sentences of EWT train are chosen by `sample`, and given their gold tags."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.auto_tables import english
from benchmarks.lab import Lab, pc, sentences_of, words_of
from benchmarks.measuring import markdown
from corpusdb.analysis.sample import sample
from corpusdb.text.sentences import sentence_offsets_of

BUDGETS = (300, 1_000, 3_000, 10_000)
PLOT = Path(__file__).resolve().parents[1] / "docs" / "corrections.svg"


def chosen(lab: Lab, model: str, doubtful: bool, tokens: int) -> list[str]:
    """The most sentences that `sample` gives within so many tokens."""
    gold = {tuple(word[1] for word in words_of(s)): s for s in sentences_of("en/ewt-train.conllu.gz")}
    tagged, low, high, best = lab._tagged("train", model), 1, tokens // 2, list[Any]()
    while low <= high:
        count, found = (low + high) // 2, []
        for passage in sample(tagged, count, doubtful, 0, lab._threads):
            found += np.split(np.array(passage.tokens["form"].to_pylist()), sentence_offsets_of(passage.tokens)[1:-1])
        low, high, best = (count + 1, high, found) if sum(map(len, found)) <= tokens else (low, count - 1, best)
    return [gold[tuple(forms)] for forms in best]


def corrections(lab: Lab) -> Iterator[str]:
    texts, dev = english(lab), lab.corpus("dev", "en/ewt-dev.conllu.gz")
    lab.train("auto", texts, name="plain")
    lab.tag("train", "plain")
    start, curves = lab.evaluate(dev, "plain")["accuracy"], {}
    for name, doubtful in ("random", False), ("--doubtful", True):
        golds = [lab.excerpt(f"g{doubtful}{size}", chosen(lab, "plain", doubtful, size)) for size in BUDGETS]
        curves[name] = [start, *(lab.score("auto", texts, dev, gold=gold)["accuracy"] for gold in golds)]
    sizes = [f"{size:,}" for size in (0, *BUDGETS)]
    yield markdown(["tokens corrected", *sizes], [[name, *(pc(x, 2) for x in c)] for name, c in curves.items()])
    figure, axes = plt.subplots(figsize=(5, 3), layout="constrained")
    for name, curve in curves.items():
        axes.plot(sizes, [100 * accuracy for accuracy in curve], marker="o", label=name)
    axes.set(xlabel="tokens corrected", ylabel="UPOS on EWT dev, %")
    axes.legend()
    with plt.rc_context({"svg.fonttype": "none", "svg.hashsalt": "corpusdb"}):
        figure.savefig(PLOT, metadata={"Date": None, "Creator": None})
    yield f"![Accuracy against the tokens corrected]({PLOT.name})"
