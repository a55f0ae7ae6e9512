"""A corpus's language, and its tokeniser."""

import math

import msgspec
import polars as pl

from corpusdb import formats
from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.base import ReadContext
from corpusdb.ingest.languages.majority import DEFAULT, of_most
from corpusdb.ingest.languages.texts import opening_documents, rules_of
from corpusdb.ingest.sharding import PendingFile
from corpusdb.inputs.found import check_unchanged
from corpusdb.languages.codes import UNKNOWN
from corpusdb.languages.pack import Pack
from corpusdb.store.files import fingerprint
from corpusdb.store.manifest import Corpus
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.tokeniser import Tokeniser

SAMPLED_FILES = 12  # spread over the input; their openings decide a new corpus's language


def known_language(corpus: Corpus) -> str | None:
    """A corpus's language, unless that may be only the default."""
    return corpus.lang if corpus.sources and corpus.lang != DEFAULT else None


def tokeniser_of(corpus: Corpus) -> Tokeniser:
    if corpus.tokeniser:
        return Tokeniser(msgspec.convert(corpus.tokeniser, TokeniserRules))
    return Tokeniser(Pack(corpus.lang).tokeniser)


def tokeniser_version(corpus: Corpus) -> str:
    """It changes when loaded text must be tokenised again."""
    return fingerprint(corpus.tokeniser)[:8] if corpus.tokeniser else Pack(corpus.lang).tokeniser_version


def detect(files: list[PendingFile]) -> str:
    """The language of most of the text, or `UNKNOWN`."""
    sampled = files[:: max(1, math.ceil(len(files) / SAMPLED_FILES))]
    if not sampled:
        return UNKNOWN
    documents = pl.concat([_opening(file) for file in sampled])
    return of_most(documents, are_labelled="lang_column" in sampled[0].options)


def warn_if_column_is_left_out(job: Job, corpus: Corpus, files: list[PendingFile]) -> None:
    """--lang-column holds only for the files that were loaded with it, so one corpus might be sorted in two ways."""
    if all("lang_column" in file.options for file in files):
        return
    names = (source.options.get("lang_column") for source in corpus.sources)
    if name := next(filter(None, names), None):
        job.warn(f"earlier files were loaded with --lang-column {name}. The new ones' languages are detected instead.")


def _opening(file: PendingFile) -> pl.DataFrame:
    """Some of a file's first documents: an `excerpt` of each, its `lang`, and its share of the size: `weight`."""
    context = ReadContext(Tokeniser(rules_of(DEFAULT)), file.options)
    try:
        documents = opening_documents(formats.reader(file.profile.format), file.input, context)
    except InputError:  # of the whole file, which loading would only meet again
        check_unchanged(file.found)
        raise
    return documents.select("excerpt", "lang", weight=file.profile.size * pl.col("size") / pl.col("size").sum().clip(1))
