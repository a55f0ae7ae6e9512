"""A scratch warehouse with the public corpora, and the small helpers that every accuracy table needs."""

import gzip
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl

from benchmarks.measuring import DATA, corpusdb
from corpusdb import Model, Warehouse
from corpusdb.text.sentences import Sentences

WSJ = ["en/wsj-sample.conllu.gz", "en/wsj-conll2000.txt.gz"]


class Lab(Warehouse):
    def corpus(self, name: str, *files: str, lang: str = "en") -> str:
        self.load(name, [DATA / file for file in files], lang=lang)
        return name

    def excerpt(self, name: str, sentences: list[str], lang: str = "en") -> str:
        path = self.path.with_name(f"{name}.conllu")
        path.write_text("".join(sentence + "\n\n" for sentence in sentences), encoding="utf-8")
        self.load(name, path, lang=lang)
        return name

    def lexicon(self, name: str, *arguments: object) -> str:
        path = self.path.with_name(f"{name}.tsv")
        corpusdb(self.path, "lexicon", "derive", *arguments, "-o", path)
        return str(path)

    def score(
        self, method: str, corpora: str | list[str], test: str, scoring: dict[str, Any] | None = None, **options: Any
    ) -> dict[str, Any]:
        """Train the model `m`, and evaluate it."""
        self.train(method, corpora, name="m", **options)
        return self.evaluate(test, "m", **scoring or {})

    def column(self, query: str) -> list[Any]:
        return [row[0] for row in self.sql(query).fetchall()]


def sentences_of(file: str) -> list[str]:
    return gzip.decompress(Path(DATA, file).read_bytes()).decode().strip().split("\n\n")


def words_of(sentence: str) -> list[list[str]]:
    return [fields for line in sentence.split("\n") if (fields := line.split("\t"))[0].isdigit()]


def accuracy(model: Model, sentences: list[str], spelled: Callable[[str], str] = str) -> float:
    """The share of UPOS tags that a model gets right, with each form `spelled` so."""
    words = [words_of(sentence) for sentence in sentences]
    tagger = model._tagger
    tags = tagger.tag(Sentences.of_lists([[spelled(word[1]) for word in sentence] for sentence in words])).tags
    gold = pl.Series([word[3] for sentence in words for word in sentence])
    return int((pl.Series(tagger.model.tags).gather(tags) == gold).sum()) / len(gold)


def first_tokens(sentences: list[str], tokens: int) -> list[str]:
    """The fewest leading sentences that hold so many tokens."""
    for count, sentence in enumerate(sentences, 1):
        if (tokens := tokens - len(words_of(sentence))) <= 0:
            return sentences[:count]
    return sentences


def pc(share: float | None, digits: int = 1) -> str:
    return "-" if share is None else f"{100 * share:.{digits}f}"
