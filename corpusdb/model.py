"""A trained model in memory, for tagging text that is not in the warehouse."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import overload

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import UsageError, require_file
from corpusdb.export.model_files import open_file
from corpusdb.store.columns import ANNOTATIONS, CORE_COLUMNS, LEMMA, RULE
from corpusdb.tagging.models import OpenModel, code_of, tokeniser_of
from corpusdb.text.sentences import Sentences

BATCH_BYTES = 16 << 20
_TOKEN = pl.Struct({"form": pl.String, "tag": pl.String, "start": pl.Int64})
_FIRST_COLUMNS = ["text", "sentence", "position", "form", "tag", "lemma", "start"]  # of `annotate`


class Model:
    """Get one from `Model.ready`, `Model.load` or `Warehouse.model`. It stays as it is, whatever the warehouse does.

    It has the attributes `name`, `method`, and `tags`: the list of the tags that it can give.
    """

    def __init__(self, opened: OpenModel) -> None:
        self.name = opened.name
        self.method = opened.stored.method
        self.tags = list(opened.stored.tags)
        self._annotations = opened.stored.annotations
        self._tagger = opened.tagger
        self._tokeniser = tokeniser_of(opened.stored)

    def __repr__(self) -> str:
        return f"Model({self.name!r}, method={self.method!r})"

    @classmethod
    def load(cls, path: str | Path) -> "Model":
        """Open a model's file. It needs no warehouse.

        Args:
            path: A file that `corpusdb model export` or `Warehouse.export_model` wrote.

        Example:
            >>> warehouse.export_model("auto", "english.model")
            >>> Model.load("english.model")
            Model('auto', method='auto')
        """
        require_file(path)
        return cls(open_file(Path(path)))

    @classmethod
    def ready(cls, lang: str) -> "Model":
        """The model that comes with corpusdb for a language. It needs no warehouse, and no download.

        Args:
            lang: One of en, de, fr, es, pt, it, nl, sv, da, ru, pl and id.

        Example:
            >>> Model.ready("fr").tag("Les chats dorment.")
            [('Les', 'DET'), ('chats', 'NOUN'), ('dorment', 'VERB'), ('.', 'PUNCT')]
        """
        return cls(OpenModel.ready(code_of(lang)))

    @overload
    def tag(self, text: str) -> list[tuple[str, str]]: ...
    @overload
    def tag(self, text: list[str]) -> list[list[tuple[str, str]]]: ...
    @overload
    def tag(self, text: pl.Series) -> pl.Series: ...
    @overload
    def tag(self, text: pl.Expr) -> pl.Expr: ...

    def tag(self, text: str | list[str] | pl.Series | pl.Expr) -> object:
        """Tokenise and tag text.

        Args:
            text: A string gives (form, tag) pairs, and a list of strings a list of those. A Polars column or
                expression gives a list of {form, tag, start} a row, and null stays null.

        Example:
            >>> warehouse.model().tag(["The bees", "a hive"])
            [[('The', 'DET'), ('bees', 'NOUN')], [('a', 'DET'), ('hive', 'NOUN')]]
        """
        if isinstance(text, pl.Expr):
            return text.map_batches(self.tag, pl.List(_TOKEN), is_elementwise=True)
        if isinstance(text, str):
            return self.tag([text])[0]
        texts = _column(text)
        parts = [self._token_lists(batch) for _, batch in _batches(texts)]
        lists = pl.concat([pl.Series(texts.name, [], pl.List(_TOKEN)), *parts])
        if isinstance(text, pl.Series):
            return lists
        return [[(token["form"], token["tag"]) for token in row or []] for row in lists.to_list()]

    def annotate(self, texts: str | Iterable[str | None] | pl.Series) -> pl.DataFrame:
        """A row per token: `text` (its number, from 0), `sentence`, `position`, `form`, `start`, and the annotations.

        Args:
            texts: A string, several, or a Polars column of them.

        Example:
            >>> warehouse.model().annotate("The bees").select("form", "tag", "lemma", "start").rows()
            [('The', 'DET', 'the', 0), ('bees', 'NOUN', 'bee', 4)]
        """
        if isinstance(texts, str):
            texts = [texts]
        column = _column(texts if isinstance(texts, pl.Series) else list(texts))
        batches = list(_batches(column)) or [(0, column)]
        parts = [self._tagged(batch).with_columns(text=pl.col("doc_id") + first) for first, batch in batches]
        others = [annotation.name for annotation in ANNOTATIONS if annotation is not RULE]
        return pl.concat(parts).select(list(dict.fromkeys([*_FIRST_COLUMNS, *others])))

    def explain(self, text: str) -> pl.DataFrame:
        """A row per token: `sentence`, `position`, `form`, the model's annotations, `candidates`, and the `reason`.

        Args:
            text: A sentence or a few.

        Example:
            >>> "VERB" in warehouse.model().explain("They can book a table.")["candidates"][2]
            True
        """
        rows = self._tokenised(_column([text]))
        if not len(rows):
            raise UsageError("the text has no tokens. Give a sentence, in quotes.")
        sentences = Sentences.of_table(rows)
        tokens = _decoded(self._tagger.annotate(rows, sentences))
        found = self._tagger.candidates(sentences)
        candidates = [sorted({*found.classes[n], tag}) for n, tag in zip(found.ids, tokens["tag"], strict=True)]
        shown = [annotation.name for annotation in ANNOTATIONS if annotation in (*self._annotations, LEMMA)]
        tokens = tokens.select("sentence", "position", "form", *shown)
        return tokens.with_columns(candidates=pl.Series(candidates), reason=pl.Series(self._tagger.reasons(sentences)))

    def _tokenised(self, texts: pl.Series) -> pa.Table:
        """Token rows, in which a text's number is its doc_id."""
        strings = texts.fill_null("").rechunk().to_arrow().cast(pa.string())
        tokens, _ = self._tokeniser(strings, np.arange(len(texts)))
        return tokens

    def _tagged(self, texts: pl.Series) -> pl.DataFrame:
        return _decoded(self._tagger.annotate(self._tokenised(texts)))

    def _token_lists(self, texts: pl.Series) -> pl.Series:
        tokens = self._tagged(texts)
        offsets = np.searchsorted(tokens["doc_id"].to_numpy(), np.arange(len(texts) + 1))
        values = tokens.select("form", "tag", "start").to_struct().rechunk().to_arrow()
        is_null = texts.is_null().rechunk().to_arrow()
        return pl.Series(texts.name, pa.LargeListArray.from_arrays(offsets, values, mask=is_null))


def _decoded(tokens: pa.Table) -> pl.DataFrame:
    """Tagged rows with every annotation under its own name, null if the model lacks it, and plain strings."""
    columns = {name: tokens[name] for name in CORE_COLUMNS}
    columns |= {annotation.name: annotation.values(tokens) for annotation in ANNOTATIONS}
    for name, column in columns.items():
        if pa.types.is_dictionary(column.type):
            columns[name] = column.cast(pa.string())
    return pl.DataFrame(pa.table(columns))


def _batches(texts: pl.Series) -> Iterator[tuple[int, pl.Series]]:
    """Runs of texts with about `BATCH_BYTES` each, and the number of each run's first text."""
    bytes_so_far = texts.str.len_bytes().fill_null(0).cast(pl.Int64).cum_sum().to_numpy()
    _, starts, sizes = np.unique(bytes_so_far // BATCH_BYTES, return_index=True, return_counts=True)
    for start, size in zip(starts, sizes, strict=True):
        yield int(start), texts.slice(start, size)


def _column(texts: Sequence[str | None] | pl.Series) -> pl.Series:
    try:
        return texts.cast(pl.String) if isinstance(texts, pl.Series) else pl.Series(texts, dtype=pl.String)
    except (TypeError, UnicodeError, pl.exceptions.PolarsError):
        raise UsageError("only text can be tagged. Pass valid Unicode strings, or a column of them.") from None
