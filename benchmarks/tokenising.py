"""Token and sentence F1 on the raw text of a UD treebank, with its paragraph breaks given."""

import gzip
import re
from itertools import accumulate
from pathlib import Path

import numpy as np
import pyarrow as pa

from corpusdb.text.rules import TokeniserRules
from corpusdb.text.sentences import sentence_offsets_of
from corpusdb.text.tokeniser import Tokeniser

Spans = set[tuple[int, int]]


def _spans(pieces: list[str]) -> Spans:
    """Where each piece lies, counting only the characters that are not white space."""
    ends = list(accumulate(len("".join(piece.split())) for piece in pieces))
    return set(zip([0, *ends], ends, strict=False))


def _f1(ours: list[str], gold: list[str]) -> float:
    return 200 * len(_spans(ours) & _spans(gold)) / (len(ours) + len(gold))


def _tokens(sentence: str) -> list[str]:
    """The words, but a range stands for its words where they do not spell it (del = de el).

    The hyphen of a range such as deu-me goes with the pronoun.
    """
    rows = [line.split("\t")[:2] for line in sentence.splitlines() if re.match(r"[0-9]+(-[0-9]+)?\t", line)]
    words = {int(number): form for number, form in rows if "-" not in number}
    for number, form in (row for row in rows if "-" in row[0]):
        first, last = map(int, number.split("-"))
        parts = [words[n] for n in range(first, last + 1)]
        if "-".join(parts) == form:
            words |= {n: f"-{words[n]}" for n in range(first + 1, last + 1)}
        elif "".join(parts) != form:
            words = {n: form if n == first else word for n, word in words.items() if not first < n <= last}
    return list(words.values())


def raw_text(treebank: Path) -> tuple[str, list[str], list[str]]:
    """With its sentences and its tokens."""
    raw, sentences, tokens = "", [], []
    for block in gzip.decompress(treebank.read_bytes()).decode().split("\n\n"):
        if found := re.search(r"^# text = (.*)", block, re.MULTILINE):
            raw += ("\n\n" if re.search(r"^# new(par|doc)", block, re.MULTILINE) else " ") + found[1]
            sentences.append(found[1])
            tokens += _tokens(block)
    return raw, sentences, tokens


def scores(treebank: Path, rules: TokeniserRules) -> tuple[float, float]:
    raw, sentences, tokens = raw_text(treebank)
    table, _ = Tokeniser(rules)(pa.array([raw]), np.zeros(1))
    forms = table["form"].to_pylist()
    firsts = sentence_offsets_of(table)[:-1].tolist()
    ours = ["".join(forms[a:b]) for a, b in zip(firsts, [*firsts[1:], len(forms)], strict=True)]
    return _f1(forms, tokens), _f1(ours, sentences)
