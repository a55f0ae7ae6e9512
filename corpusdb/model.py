"""A trained model in memory, for tagging text that is not in the warehouse."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import overload

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import UsageError
from corpusdb.export.model_files import unpack
from corpusdb.store.columns import LEMMA
from corpusdb.store.manifest import StoredModel
from corpusdb.tagging.models import tagger_of, tokeniser_of
from corpusdb.text.sentences import Sentences

BATCH_BYTES = 16 << 20


class Model:
    """Get one from `Warehouse.model` or `Model.load`. It stays as it is, whatever happens to the warehouse later."""

    def __init__(self, root: Path, name: str, stored: StoredModel) -> None:
        self.name, self.method, self.tags = name, stored.method, list(stored.tags)
        self._tagger, self._tokeniser = tagger_of(root, stored), tokeniser_of(stored)

    @classmethod
    def load(cls, path: str | Path) -> "Model":
        """Open a file that `corpusdb model export` wrote. It needs no warehouse."""
        if not Path(path).is_file():
            raise UsageError(f"{path}: no such file. Check the path.")
        with tempfile.TemporaryDirectory(prefix="corpusdb-") as folder:
            return cls(Path(folder), *unpack(Path(path), Path(folder)))

    def annotate(self, texts: str | Iterable[str | None] | pl.Series) -> pl.DataFrame:
        """A row per token: text (its number, from 0), sentence, position, form, tag, lemma, start and confidence."""
        column = _column([texts] if isinstance(texts, str) else texts if isinstance(texts, pl.Series) else list(texts))
        parts = [self._tagged(some)[0].with_columns(pl.col("doc_id") + first) for first, some in _batches(column)]
        tokens = pl.concat(parts or [self._tagged(column)[0]])
        confidence = pl.col("confidence") / 100 if "confidence" in tokens.columns else pl.lit(None, pl.Float64)
        names = ["sentence", "position", "form", "tag", "lemma", "start"]
        return tokens.select(pl.col("doc_id").alias("text"), *names, confidence=confidence)

    def __repr__(self) -> str:
        return f"Model({self.name!r}, method={self.method!r})"

    @overload
    def tag(self, text: str) -> list[tuple[str, str]]: ...
    @overload
    def tag(self, text: list[str]) -> list[list[tuple[str, str]]]: ...
    @overload
    def tag(self, text: pl.Series) -> pl.Series: ...
    @overload
    def tag(self, text: pl.Expr) -> pl.Expr: ...

    def tag(self, text: str | list[str] | pl.Series | pl.Expr) -> object:
        """A string gives (form, tag) pairs.

        A Polars column gives a list of {form, tag, start} a row; null stays null.
        """
        token = pl.Struct({"form": pl.String, "tag": pl.String, "start": pl.Int64})
        if isinstance(text, pl.Expr):
            return text.map_batches(self.tag, pl.List(token), is_elementwise=True)
        if not isinstance(text, pl.Series):
            rows = self.tag(_column([text] if isinstance(text, str) else text)).to_list()
            pairs = [[(found["form"], found["tag"]) for found in row or []] for row in rows]
            return pairs[0] if isinstance(text, str) else pairs
        texts, parts = _column(text), [pl.Series(text.name, [], pl.List(token))]
        for _, some in _batches(texts):
            tokens = self._tagged(some)[0]
            bounds = np.searchsorted(tokens["doc_id"].to_numpy(), np.arange(len(some) + 1))
            values = tokens.select("form", "tag", "start").to_struct().rechunk().to_arrow()
            parts.append(
                pl.Series(
                    text.name, pa.LargeListArray.from_arrays(bounds, values, mask=some.is_null().rechunk().to_arrow())
                )
            )
        return pl.concat(parts)

    def explain(self, text: str) -> pl.DataFrame:
        """A row per token: sentence, position, form, tag, rule or confidence, lemma, candidates, and the reason."""
        tokens, sentences = self._tagged(_column([text]))
        if tokens.is_empty():
            raise UsageError("the text has no tokens. Give a sentence, in quotes.")
        found = self._tagger.candidates(sentences)
        candidates = [sorted({*found.classes[n], tag}) for n, tag in zip(found.ids, tokens["tag"], strict=True)]
        tokens = tokens.with_columns(
            candidates=pl.Series(candidates), reason=pl.Series(self._tagger.reasons(sentences))
        )
        return tokens.drop("doc_id", "start", "space_after").with_columns(pl.col("^confidence$") / 100)

    def _tagged(self, texts: pl.Series) -> tuple[pl.DataFrame, Sentences]:
        tokens = self._tokeniser(texts.fill_null("").rechunk().to_arrow().cast(pa.string()), np.arange(len(texts)))[0]
        sentences = Sentences.of_table(tokens)
        tokens = self._tagger.annotate(tokens, sentences)
        columns = dict(zip(tokens.column_names, tokens.columns, strict=True))
        columns["lemma"] = LEMMA.values(tokens)
        columns.pop(LEMMA.stored_name, None)
        plain = {name: c.cast(pa.string()) if pa.types.is_dictionary(c.type) else c for name, c in columns.items()}
        return pl.DataFrame(pa.table(plain)), sentences


def _batches(texts: pl.Series) -> Iterator[tuple[int, pl.Series]]:
    """Each with the number of its first text."""
    batch = texts.str.len_bytes().fill_null(0).cast(pl.Int64).cum_sum().to_numpy() // BATCH_BYTES
    for first, size in zip(*np.unique(batch, return_index=True, return_counts=True)[1:], strict=True):
        yield int(first), texts.slice(first, size)


def _column(texts: Sequence[str | None] | pl.Series) -> pl.Series:
    try:
        return texts.cast(pl.String) if isinstance(texts, pl.Series) else pl.Series(texts, dtype=pl.String)
    except (TypeError, UnicodeError, pl.exceptions.PolarsError):
        raise UsageError("only text can be tagged. Pass valid Unicode strings, or a column of them.") from None
