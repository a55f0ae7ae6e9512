"""Token and sentence F1 on the raw text of a UD treebank, with its paragraph breaks given."""

import gzip
import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

import numpy as np
import pyarrow as pa

from benchmarks.measuring import DATA, markdown
from corpusdb.languages.pack import Pack
from corpusdb.text.sentences import bounds_of
from corpusdb.text.tokeniser import Tokeniser

Spans = set[tuple[int, int]]


def _spans(pieces: list[str]) -> Spans:
    """Where each piece lies, counting only the characters that are not white space."""
    ends = list(accumulate(len("".join(piece.split())) for piece in pieces))
    return set(zip([0, *ends], ends, strict=False))


def _f1(ours: list[str], gold: list[str]) -> float:
    return 200 * len(_spans(ours) & _spans(gold)) / (len(ours) + len(gold))


def _tokens(sentence: str) -> list[str]:
    """The words, but a range stands for its words where they do not spell it (del = de el)."""
    rows = [line.split("\t")[:2] for line in sentence.splitlines() if re.match(r"[0-9]+(-[0-9]+)?\t", line)]
    words = {int(number): form for number, form in rows if "-" not in number}
    for number, form in (row for row in rows if "-" in row[0]):
        first, last = map(int, number.split("-"))
        if "".join(words[n] for n in range(first, last + 1)) != form:
            words = {n: form if n == first else word for n, word in words.items() if not first < n <= last}
    return list(words.values())


def scores(treebank: Path, lang: str) -> tuple[float, float]:
    raw, sentences, tokens = "", [], []
    for block in gzip.decompress(treebank.read_bytes()).decode().split("\n\n"):
        if found := re.search(r"^# text = (.*)", block, re.MULTILINE):
            raw += ("\n\n" if re.search(r"^# new(par|doc)", block, re.MULTILINE) else " ") + found[1]
            sentences.append(found[1])
            tokens += _tokens(block)
    table, _ = Tokeniser(Pack(lang).tokeniser)(pa.array([raw]), np.zeros(1))
    forms = table["form"].to_pylist()
    firsts = bounds_of(table)[:-1].tolist()
    ours = ["".join(forms[a:b]) for a, b in zip(firsts, [*firsts[1:], len(forms)], strict=True)]
    return _f1(forms, tokens), _f1(ours, sentences)


def tokeniser(_: object) -> Iterator[str]:
    rows = [
        [name, *(f"{f1:.1f}" for f1 in scores(DATA / f"{name}.conllu.gz", name[:2]))]
        for name in ("en/ewt-test", "es/gsd-test", "de/gsd-test", "pt/bosque")
    ]
    yield markdown(["raw text of", "token F1", "sentence F1"], rows)
