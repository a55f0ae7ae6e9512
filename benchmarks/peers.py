"""Supervised taggers beside `auto`: accuracy on EWT test, and tokens per CPU second.

Usage: python -m benchmarks.peers FOLDER_OF_TEXT     (needs the extra `peers`)

Each peer is trained on EWT train with its default settings, and timed on lists of words in memory.
`corpusdb tag` is timed whole, from Parquet to Parquet, on the folder's text.
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.auto_tables import EWT_TEST, english
from benchmarks.lab import Lab, pc, sentences_of, words_of
from benchmarks.measuring import corpusdb, markdown

Lists = list[list[str]]
Tagger = Callable[[Lists], Lists]
SPACY_EPOCHS, REPEATS = 2, 3


def nltk_perceptron(words: Lists, tags: Lists) -> Tagger:
    from nltk.tag.perceptron import PerceptronTagger

    tagger = PerceptronTagger(load=False)
    tagger.train([list(zip(*pair, strict=True)) for pair in zip(words, tags, strict=True)])
    return lambda sentences: [[tag for _, tag in tagger.tag(sentence)] for sentence in sentences]


def rustling_perceptron(words: Lists, tags: Lists) -> Tagger:
    from rustling.perceptron_pos_tagger import AveragedPerceptron

    tagger = AveragedPerceptron(random_seed=0)
    tagger.fit(words, tags)
    return tagger.predict


def spacy_tagger(words: Lists, tags: Lists) -> Tagger:
    import spacy
    from spacy.tokens import Doc
    from spacy.training import Example

    nlp = spacy.blank("en")
    tagger: Any = nlp.add_pipe("tagger")
    examples = [Example.from_dict(Doc(nlp.vocab, w), {"tags": t}) for w, t in zip(words, tags, strict=True)]
    optimiser = nlp.initialize(lambda: examples)
    for _ in range(SPACY_EPOCHS):
        random.shuffle(examples)
        for first in range(0, len(examples), 32):
            nlp.update(examples[first : first + 32], sgd=optimiser)
    return lambda sentences: [[t.tag_ for t in doc] for doc in tagger.pipe(Doc(nlp.vocab, s) for s in sentences)]


def columns(file: str) -> tuple[Lists, Lists]:
    sentences = [words_of(sentence) for sentence in sentences_of(file)]
    return [[word[1] for word in s] for s in sentences], [[word[3] for word in s] for s in sentences]


def main(text: Path, lab: Lab) -> None:
    random.seed(0)
    train, (words, gold), results = columns("en/ewt-train.conllu.gz"), columns(EWT_TEST), []
    tokens = sum(map(len, words))
    for name, peer in (
        ("NLTK perceptron", nltk_perceptron),
        ("rustling", rustling_perceptron),
        ("spaCy tagger", spacy_tagger),
    ):
        tagger, times = peer(*train), []
        for _ in range(REPEATS):
            started, tags = time.process_time(), tagger(words)
            times.append(time.process_time() - started)
        right = sum(a == b for ours, theirs in zip(tags, gold, strict=True) for a, b in zip(ours, theirs, strict=True))
        results.append((name, "EWT train", right / tokens, tokens / min(times)))
    fastest, texts, size = max(speed for *_, speed in results), english(lab), lab.load("text", text)["tokens"]
    for labels, corpus in ("none", None), ("EWT train", "train"):
        accuracy = lab.score("auto", texts, "test", gold=corpus)["accuracy"]
        results.append(
            ("corpusdb `auto`", labels, accuracy, size / corpusdb(lab.path, "tag", "text", "--model", "m").cpu)
        )
        corpusdb(lab.path, "drop", "m")
    rows = [
        [name, labels, pc(accuracy), f"{round(speed, -3):,.0f}", f"{speed / fastest:.2f}"]
        for name, labels, accuracy, speed in results
    ]
    print(markdown(["tagger", "labels", "UPOS", "tokens per CPU second", "× the fastest peer"], rows))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(prefix="corpusdb-peers-") as folder:
        main(Path(sys.argv[1]), Lab(Path(folder, "warehouse")))
