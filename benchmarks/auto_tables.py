"""The accuracy of `auto`: with no labels, with a treebank, by confidence, and before quantising."""

from collections.abc import Iterator

import numpy as np

from benchmarks.lab import WSJ, Lab, first_tokens, pc, sentences_of, words_of
from benchmarks.measuring import markdown
from corpusdb.methods.auto.tagger import Tagger
from corpusdb.text.sentences import Sentences

EWT_TEST = "en/ewt-test.conllu.gz"


def english(lab: Lab) -> list[str]:
    """All the English text, EWT test last."""
    files = [*WSJ, "en/brown.slash.gz", "en/raw", "en/ewt-dev.conllu.gz"]
    return [lab.corpus("other", *files), lab.corpus("train", "en/ewt-train.conllu.gz"), lab.corpus("test", EWT_TEST)]


def auto(lab: Lab) -> Iterator[str]:
    texts, bosque, rows = english(lab), sentences_of("pt/bosque.conllu.gz"), []
    cut = len(bosque) * 9 // 10
    portuguese = [lab.excerpt("pt-rest", bosque[:cut], "pt"), lab.excerpt("pt-test", bosque[cut:], "pt")]
    thousand = lab.excerpt("thousand", first_tokens(sentences_of("en/ewt-train.conllu.gz"), 1000))
    for scored, labels, corpora, test, options in [
        ("EWT test, its text alone", "none", ["test"], "test", {}),
        ("EWT test, its text unseen", "none", texts[:-1], "test", {}),
        ("EWT test", "EWT train's first 1,000 tokens", texts, "test", {"gold": thousand}),
        ("EWT test", "EWT train", texts, "test", {"gold": "train"}),
        ("EWT test, no pack", "EWT train", ["train"], "test", {"gold": "train", "lang": "und"}),
        (
            "Bosque, last tenth, no pack",
            "the other nine",
            portuguese[:1],
            "pt-test",
            {"gold": "pt-rest", "lang": "und"},
        ),
        ("EWT test", "none", texts, "test", {}),
    ]:
        scores = lab.score("auto", corpora, test, None, **options)
        [tokens], sure = lab.column("select tokens from models"), scores["confident"]
        confidence = [pc(sure["tokens"] / scores["tokens"]), pc(sure["accuracy"]), pc(scores["unsure"]["accuracy"])]
        rows.append([scored, labels, f"{tokens:,}", f"**{pc(scores['accuracy'], 2)}**", *confidence])
    header = [
        "scored on",
        "labels",
        "tokens of text",
        "UPOS",
        "share with confidence ≥ 0.9",
        "their accuracy",
        "the rest's",
    ]
    yield markdown(header, [rows[-1], *rows[:-1]])

    words, tagger = [words_of(sentence) for sentence in sentences_of(EWT_TEST)], lab.model("m")._tagger
    assert isinstance(tagger, Tagger)
    text, gold = Sentences.of_lists([[w[1] for w in s] for s in words]), np.array([w[3] for s in words for w in s])
    exact = np.mean(np.array(tagger.model.tags)[tagger.exact_scores(text).argmax(1)] == gold)
    yield f"With floating-point weights in place of the integer rows, the first row is {pc(float(exact), 2)}."
