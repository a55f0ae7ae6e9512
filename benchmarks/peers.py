"""Supervised taggers beside `auto`: accuracy on EWT test, and tokens per CPU second.

Usage: python -m benchmarks.peers     (needs the extra `peers`)

All are timed on the English novels, as corpusdb tokenises them. Each peer is trained on EWT train with its default
settings, and gets lists of words in memory. `corpusdb tag` is timed whole, from the start of its process and from
Parquet to Parquet, with a model that has not seen the novels.
"""

import random
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.auto_tables import EWT_TEST, english
from benchmarks.lab import Lab, pc, sentences_of, words_of
from benchmarks.measuring import corpusdb, markdown
from benchmarks.novels import write_novels

Lists = list[list[str]]
Tagger = Callable[[Lists], Lists]
SPACY_EPOCHS = 2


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


class Result(NamedTuple):
    tagger: str
    labels: str
    accuracy: float
    cpu_seconds: float


def of_peers(novels: Lists) -> Iterator[Result]:
    train = columns("en/ewt-train.conllu.gz")
    words, gold = columns(EWT_TEST)
    peers = {"NLTK perceptron": nltk_perceptron, "rustling": rustling_perceptron, "spaCy tagger": spacy_tagger}
    for name, peer in peers.items():
        tagger = peer(*train)
        pairs = zip(tagger(words), gold, strict=True)
        are_right = [tag == right for tags, rights in pairs for tag, right in zip(tags, rights, strict=True)]
        started = time.process_time()
        tagger(novels)
        yield Result(name, "EWT train", sum(are_right) / len(are_right), time.process_time() - started)


def of_auto(lab: Lab) -> Iterator[Result]:
    texts = english(lab)
    for labels, gold in ("none", None), ("EWT train", "train"):
        accuracy = lab.score("auto", texts, "test", gold=gold)["accuracy"]
        yield Result("corpusdb `auto`", labels, accuracy, corpusdb(lab.path, "tag", "novels", "--model", "m").cpu)
        corpusdb(lab.path, "drop", "m")


def main(work: Path) -> None:
    random.seed(0)
    lab = Lab(work / "warehouse")
    tokens = lab.load("novels", write_novels("en", work / "novels"))["tokens"]
    novels = lab.column("select list(form order by position) from tokens group by doc_id, sentence")
    peers = list(of_peers(novels))
    fastest = min(peer.cpu_seconds for peer in peers)
    rows = [
        [tagger, labels, pc(accuracy), f"{round(tokens / seconds, -3):,.0f}", f"{fastest / seconds:.2f}"]
        for tagger, labels, accuracy, seconds in [*peers, *of_auto(lab)]
    ]
    print(markdown(["tagger", "labels", "UPOS", "tokens per CPU second", "× the fastest peer"], rows))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="corpusdb-peers-") as folder:
        main(Path(folder))
