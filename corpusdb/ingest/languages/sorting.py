"""A load task's part: finding each document's language, and in a feed, making a batch for each language."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Batch, Block, Format, ReadContext, is_continued
from corpusdb.formats.text import PlainText
from corpusdb.ingest.languages.labels import labelled
from corpusdb.ingest.languages.texts import Collector, Request, rules_of
from corpusdb.languages.codes import UNKNOWN
from corpusdb.languages.pack import built_in_codes
from corpusdb.native import worker_cache
from corpusdb.native.arrays import Array, dictionary_array, dictionary_encode
from corpusdb.store.metadata import DETECTED_LANG
from corpusdb.store.shards import IDS_PER_SOURCE, rows_of, spans_of
from corpusdb.text.tokeniser import Tokeniser

Languages = pl.Series | list[str]  # a code for each document


@dataclass(frozen=True)
class OneLanguage:
    """How an ordinary corpus reads: with one tokeniser, into one batch."""

    tokeniser: Tokeniser
    lang: str

    def is_staged(self, lang: str) -> bool:
        return False

    def tokeniser_for(self, detected: str) -> Tokeniser:
        return self.tokeniser

    def splitting_context(self, context: ReadContext, format: Format) -> ReadContext:
        """The context in which a file is split into blocks, before any language is known."""
        return context

    def read(self, format: Format, blocks: list[Block], context: ReadContext) -> Batch:
        """As `format.read`, with the column `detected_lang`."""
        from corpusdb.languages import screening  # a run with nothing new should not pay for it

        batch = format.read(blocks, context)
        languages = labelled(batch, context)
        if languages is None:
            expected = self.lang if self.lang in built_in_codes() else None
            languages = screening.of_documents(batch.tokens, batch.documents["doc_id"].to_numpy(), expected)
        return _with_languages(batch, languages, blocks)

    def split(self, batch: Batch, opening_lang: str | None) -> dict[str, Batch]:
        return {"": batch}


@dataclass(frozen=True)
class EachLanguage:
    """How a feed reads: each document with the tokeniser of its language, into that language's batch."""

    tokeniser: Tokeniser  # for the documents whose language is unclear
    lang: str  # where those go
    to_be_tagged: tuple[str, ...]  # the languages whose files this job will replace with tagged ones

    def is_staged(self, lang: str) -> bool:
        """Whether a language's tokens are needed only until the job commits."""
        return lang in self.to_be_tagged

    def tokeniser_for(self, detected: str) -> Tokeniser:
        return self.tokeniser if detected == UNKNOWN else Tokeniser(rules_of(detected))

    def splitting_context(self, context: ReadContext, format: Format) -> ReadContext:
        """Running text is split by a real tokeniser. The other formats at most ask for its rules."""
        if isinstance(format, PlainText):
            return context
        return replace(context, tokeniser=Collector(self.tokeniser.rules))

    def read(self, format: Format, blocks: list[Block], context: ReadContext) -> Batch:
        """As `format.read`, with the column `detected_lang`."""
        from corpusdb.languages import detection

        collector = Collector(self.tokeniser.rules)
        batch = format.read(blocks, replace(context, tokeniser=collector))
        doc_ids = batch.documents["doc_id"].to_numpy()
        languages: Languages | None = labelled(batch, context)
        if not collector.requests:  # the file has its own tokens
            if languages is None:
                languages = detection.of_excerpts(_excerpts_of_tokens(batch.tokens, doc_ids))
            return _with_languages(batch, languages, blocks)

        [request] = collector.requests
        starts_here = ~is_continued(request.doc_ids)
        if languages is None:
            languages = detection.of_texts(pl.Series(request.texts, dtype=pl.String).filter(starts_here))
        batch = _with_languages(batch, languages, blocks)
        of_texts = np.full(len(request.texts), blocks[0].lang or UNKNOWN, "U3")
        of_texts[starts_here] = batch.documents[DETECTED_LANG].to_pylist()
        batch.tokens, space_before = self._tokenise(request, of_texts)
        place = batch.documents.column_names.index("space_before")
        batch.documents = batch.documents.set_column(place, "space_before", space_before.filter(starts_here))
        return batch

    def split(self, batch: Batch, opening_lang: str | None) -> dict[str, Batch]:
        """A batch for each corpus. `opening_lang` is that of a document which an earlier shard started."""
        doc_ids = batch.documents["doc_id"].to_numpy()
        token_doc_ids = batch.tokens["doc_id"].to_numpy()
        languages = np.array(batch.documents[DETECTED_LANG].to_pylist(), "U3")
        if len(token_doc_ids) and token_doc_ids[0] not in doc_ids:
            doc_ids = np.append(token_doc_ids[0], doc_ids)
            languages = np.append(opening_lang or UNKNOWN, languages)
        destinations = np.where(languages == UNKNOWN, self.lang, languages)
        parts = {}
        for lang in np.unique(destinations).tolist() or [self.lang]:
            chosen = doc_ids[destinations == lang]
            tokens = _compacted(batch.tokens.filter(rows_of(chosen, token_doc_ids)))
            documents = batch.documents.filter(np.isin(batch.documents["doc_id"].to_numpy(), chosen))
            parts[lang] = Batch(tokens, documents, batch.kinds)
        return parts

    def _tokenise(self, request: Request, languages: Array) -> tuple[pa.Table, pa.Array]:
        """What the format asked for, with each text tokenised by the rules of its language."""
        rows_by_tokeniser: dict[Tokeniser, list[Array]] = {request.like: [np.zeros(0, np.int64)]}
        for lang in np.unique(languages).tolist():
            tokeniser = replace(request.like, rules=self.tokeniser_for(lang).rules)
            rows_by_tokeniser.setdefault(tokeniser, []).append(np.flatnonzero(languages == lang))
        groups = {tokeniser: np.sort(np.concatenate(rows)) for tokeniser, rows in rows_by_tokeniser.items()}
        with worker_cache.shared_among(len(groups)):
            results = [each(request.texts.take(rows), request.doc_ids[rows]) for each, rows in groups.items()]
        tokens = pa.concat_tables([tokens for tokens, _ in results]).unify_dictionaries().combine_chunks()
        spaces = pa.concat_arrays([spaces.cast(pa.string()) for _, spaces in results])
        in_order = np.argsort(tokens["doc_id"].to_numpy(), kind="stable")
        return tokens.take(in_order), spaces.take(np.argsort(np.concatenate(list(groups.values()))))


Sorter = OneLanguage | EachLanguage


def sources_of(batch: Batch) -> set[int]:
    """The sources of which a batch has any document, or a part of one."""
    doc_ids = np.append(batch.documents["doc_id"].to_numpy(), batch.tokens["doc_id"][:1].to_numpy())
    return set(np.unique(doc_ids // IDS_PER_SOURCE).tolist())


def _compacted(tokens: pa.Table) -> pa.Table:
    """With no other language's forms left in the dictionaries, where each would be described and looked up."""
    for index, column in enumerate(tokens.columns):
        if pa.types.is_dictionary(column.type) and not column.null_count:
            old_codes, values = dictionary_encode(column)
            is_used = np.bincount(old_codes, minlength=len(values)) > 0
            new_codes = (np.cumsum(is_used, dtype=np.int32) - 1)[old_codes]
            tokens = tokens.set_column(
                index, tokens.column_names[index], dictionary_array(new_codes, values.filter(is_used))
            )
    return tokens


def _excerpts_of_tokens(tokens: pa.Table, doc_ids: Array) -> pl.Series:
    from corpusdb.languages import detection

    return detection.excerpts_of_tokens(tokens["form"], *spans_of(tokens, doc_ids))


def _with_languages(batch: Batch, languages: Languages, blocks: list[Block]) -> Batch:
    """A text of several blocks has the language of its file, whatever its first block shows."""
    doc_ids = batch.documents["doc_id"].to_numpy()
    column = pl.Series(languages, dtype=pl.String)
    for block in blocks:
        if block.lang:
            column.scatter(np.flatnonzero(doc_ids == block.opening_doc_id), block.lang)
    batch.documents = batch.documents.append_column(DETECTED_LANG, column.to_arrow().cast(pa.string()))
    return batch
