"""Each language with a pack, with no labels: tokenising, tags, lemmas and speed."""

import time
from collections.abc import Iterator

import msgspec
import numpy as np
import polars as pl
import pyarrow as pa
import simplemma

from benchmarks import tokenising
from benchmarks.auto_tables import english
from benchmarks.lab import Lab, accuracy, pc, sentences_of, words_of
from benchmarks.measuring import DATA, markdown
from corpusdb.languages.pack import Pack
from corpusdb.store.columns import LEMMA
from corpusdb.text.rules import TokeniserRules

TREEBANKS = "en/ewt de/gsd es/gsd pt/bosque fr/gsd it/isdt nl/alpino sv/talbanken da/ddt ru/gsd pl/pdb id/gsd".split()
MORE_TEXT = {"es": ["es/cess.conllu.gz", "es/conll2002.latin1.txt.gz"], "nl": ["nl/conll2002.latin1.txt.gz"]}
TIMED_BYTES = 8_000_000


def corpora(lab: Lab, treebank: str) -> tuple[list[str], list[str], str]:
    """All the language's text, the test corpus last; that corpus's sentences; and the file with the raw text."""
    lang, test = treebank[:2], f"{treebank}-test.conllu.gz"
    if lang == "en":
        return english(lab), sentences_of(test), test
    if lang == "pt":
        sentences = sentences_of(test := f"{treebank}.conllu.gz")
        cut = len(sentences) * 9 // 10
        return (
            [lab.excerpt("pt", sentences[:cut], lang), lab.excerpt("pt-test", sentences[cut:], lang)],
            sentences[cut:],
            test,
        )
    other = lab.corpus(lang, f"{treebank}-dev.conllu.gz", *MORE_TEXT.get(lang, []), lang=lang)
    return [other, lab.corpus(f"{lang}-test", test, lang=lang)], sentences_of(test), test


def speed(lab: Lab, raw: str) -> float:
    """Tokens a second on one thread, from text in memory to tags and lemmas; the best of three."""
    model, texts, best = lab.model("m"), pa.array([raw] * (TIMED_BYTES // len(raw.encode()))), 0.0
    for _ in range(3):
        started = time.perf_counter()
        tokens = model._tagger.annotate(model._tokeniser(texts, np.arange(len(texts)))[0])
        best = max(best, len(tokens) / (time.perf_counter() - started))
    return best


def lemma_scores(lab: Lab, sentences: list[str], lang: str) -> tuple[float, str]:
    """The accuracy of simplemma alone; then ours and its, with letter case ignored."""
    words = [word for sentence in sentences for word in words_of(sentence)]
    tokens = pa.table({"form": [word[1] for word in words], "position": [int(word[0]) for word in words]})
    lemmas = pl.DataFrame(
        {
            "ours": LEMMA.values(lab.model("m")._tagger.annotate(tokens)).to_pylist(),
            "alone": [simplemma.lemmatize(word[1], lang) for word in words],
            "gold": [word[2] for word in words],
        }
    ).filter(pl.col("gold") != "_")
    blind = lemmas.select(pl.col("ours", "alone").str.to_lowercase() == pl.col("gold").str.to_lowercase()).mean().row(0)
    return lemmas.select(pl.col("alone") == pl.col("gold")).mean().item(), " / ".join(map(pc, blind))


def languages(lab: Lab) -> Iterator[str]:
    rows, notes, speeds = [], [], []
    for treebank in TREEBANKS:
        lang, (texts, sentences, file) = treebank[:2], corpora(lab, treebank)
        scores, raw = lab.score("auto", texts, texts[-1]), tokenising.raw_text(DATA / file)[0]
        [tokens] = lab.column("select tokens from models where model = 'm'")
        alone, case_blind = lemma_scores(lab, sentences, lang)
        cutting = [f"{f1:.1f}" for f1 in tokenising.scores(DATA / file, Pack(lang).tokeniser)]
        accuracies = [f"**{pc(scores['accuracy'], 2)}**", pc(scores["lemmas"]["accuracy"], 2), pc(alone, 2), case_blind]
        speeds.append(speed(lab, raw))
        about = [f"{Pack(lang).about.name} ({treebank[3:]})", f"{tokens:,}"]
        rows.append([*about, *cutting, *accuracies, f"{speeds[-1] / speeds[0]:.2f}"])
        notes += [_title_cased(lab)] if lang == "en" else []
    header = [
        "language",
        "tokens of text",
        "token F1",
        "sentence F1",
        "UPOS",
        "lemmas",
        "simplemma",
        "both, ignoring case",
        "speed",
    ]
    yield markdown(header, rows)
    lab.train("auto", "fr", name="m", gold="fr", lang="und")
    learned = msgspec.convert(lab._snapshot().model("m").tokeniser, TokeniserRules)
    f1, plain = (tokenising.scores(DATA / "fr/gsd-test.conllu.gz", rules)[0] for rules in (learned, TokeniserRules()))
    yield notes[0]
    yield f"With no pack, French dev teaches a token F1 of {f1:.1f} on French test; untaught, it is {plain:.1f}."


def _title_cased(lab: Lab) -> str:
    model = lab.model("m")
    sentences = sentences_of("en/ewt-dev.conllu.gz")
    as_written = accuracy(model, sentences)
    with_capitals = accuracy(model, sentences, lambda form: form[0].upper() + form[1:])
    return f"With a capital on every word, EWT dev falls from {pc(as_written)} to {pc(with_capitals)}."
