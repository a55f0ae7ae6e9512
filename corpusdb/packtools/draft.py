"""Drafting a language pack, from raw text alone or with a model's tags."""

from pathlib import Path

import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack
from corpusdb.packtools import draft_files, draft_from_model, draft_from_text
from corpusdb.store.files import read_table
from corpusdb.store.manifest import StoredModel
from corpusdb.tagsets.upos import UPOS
from corpusdb.training.data import ShardData, shards_of


def draft(job: Job, corpus_name: str, lexicon: pl.DataFrame | None) -> dict[str, str]:
    """Each file's name and text. It takes the dictionary of the corpus's language, and nothing else of any pack."""
    corpus = job.manifest.corpus(corpus_name)
    dictionary_code = Pack(corpus.detected or corpus.lang).dictionary_code
    dictionary = Dictionary.of(dictionary_code)
    data = ShardData(job, shards_of(job.manifest, corpus_name), Pack("und"), "draft")
    with data.db:
        if lexicon is None:
            files = draft_from_text.draft(data, dictionary)
        else:
            files = draft_from_model.draft(data, dictionary, lexicon)
    return draft_files.common_files(dictionary_code) | files


def lexicon_of(root: Path, name: str, model: StoredModel) -> pl.DataFrame:
    """The table that a draft takes from a model."""
    if not set(model.tags) <= set(UPOS):
        raise UsageError(
            f'the model "{name}" has other tags than those of Universal Dependencies. Name one that '
            "`corpusdb train auto --encoder` made, or leave --model out."
        )
    return pl.DataFrame(read_table(root, model.tables["lexicon"]))
