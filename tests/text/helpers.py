"""Short cuts for the tests of tokenising."""

import numpy as np
import pyarrow as pa

from corpusdb.languages.pack import Pack
from corpusdb.text.tokeniser import Tokeniser


def tokenise(*texts, lang="en", **options):
    """The token rows as dicts, and the white space before each text."""
    tokeniser = Tokeniser(Pack(lang).tokeniser, **options)
    table, before = tokeniser(pa.array(texts, pa.string()), np.arange(len(texts)))
    return table.to_pylist(), before.to_pylist()


def tokens_of(*texts, **options):
    tokens, _ = tokenise(*texts, **options)
    return tokens


def shown(text, **options):
    """The tokens with spaces between them, and | between sentences."""
    pieces = []
    for token in tokens_of(text, **options):
        if token["position"] == 1 and pieces:
            pieces.append("|")
        pieces.append(token["form"])
    return " ".join(pieces)
