"""Getting the texts out of a format before they are tokenised, since their languages decide the tokeniser."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Format, ReadContext
from corpusdb.ingest.languages.labels import labelled
from corpusdb.inputs.streams import Input
from corpusdb.languages.codes import UNKNOWN
from corpusdb.languages.pack import Pack
from corpusdb.native.arrays import Array
from corpusdb.store.shards import spans_of
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.tokeniser import Tokeniser

OPENING_BYTES = 1 << 20  # of a file, from across which its language is told; a licence at its head is far shorter
OPENING_DOCUMENTS = 50


class Request(NamedTuple):
    """A call that a format has made to its tokeniser."""

    like: Tokeniser  # with the format's settings
    texts: pa.Array
    doc_ids: Array


@dataclass(frozen=True)
class Collector(Tokeniser):
    """Stands in for the tokeniser while a format reads. It keeps the texts, and gives no tokens."""

    requests: list[Request] = field(default_factory=list, compare=False)

    def rules_for(self, text: str) -> TokeniserRules:
        from corpusdb.languages import detection

        [lang] = detection.of_texts(pl.Series([text]))
        return self.rules if lang == UNKNOWN else rules_of(lang)

    def __call__(self, texts: pa.Array, doc_ids: Array) -> tuple[pa.Table, pa.Array]:
        plain = Tokeniser(self.rules, self.pretokenised, self.by_line)
        self.requests.append(Request(plain, texts, np.asarray(doc_ids)))
        no_tokens, _ = plain(texts[:0], doc_ids[:0])
        return no_tokens, pa.nulls(len(texts), pa.string())


@cache
def rules_of(lang: str) -> TokeniserRules:
    return Pack(lang).tokeniser


def opening_documents(format: Format, file: Input, context: ReadContext) -> pl.DataFrame:
    """Some documents from the start of a file: an `excerpt` of each, its `lang`, and the `size` of its whole text."""
    from corpusdb.languages import detection

    collector = Collector(context.tokeniser.rules)
    block = next(format.blocks(file, 0, OPENING_BYTES, replace(context, skip=True, rejects=[], notes=[])))
    quiet = ReadContext(collector, context.options, skip=True)
    batch = format.read([block], quiet)
    if collector.requests:
        texts = _some(pl.Series(collector.requests[0].texts, dtype=pl.String))
        excerpts = detection.excerpts_of_texts(texts)
        sizes = texts.str.len_bytes()
    else:
        starts, lengths = spans_of(batch.tokens, batch.documents["doc_id"].to_numpy())
        sizes = _some(pl.Series(lengths))
        excerpts = detection.excerpts_of_tokens(
            batch.tokens["form"], _some(pl.Series(starts)).to_numpy(), sizes.to_numpy()
        )
    labels = labelled(batch, quiet)
    languages = detection.of_excerpts(excerpts) if labels is None else _some(labels)
    return pl.DataFrame({"excerpt": excerpts, "lang": pl.Series(languages, dtype=pl.String), "size": sizes.cast(int)})


def _some(values: pl.Series) -> pl.Series:
    return values.gather_every(len(values) // OPENING_DOCUMENTS + 1)
