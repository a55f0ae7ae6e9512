"""A corpus's language, and its tokeniser."""

import math
from collections import Counter

import msgspec
import polars as pl

from corpusdb import formats
from corpusdb.errors import InputError
from corpusdb.formats.common.base import ReadContext
from corpusdb.ingest.languages.texts import opening_excerpts
from corpusdb.ingest.sharding import PendingFile
from corpusdb.inputs.found import check_unchanged
from corpusdb.languages.codes import UNKNOWN, UNSEGMENTED, english_name
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.store.files import fingerprint
from corpusdb.store.manifest import Corpus
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.tokeniser import Tokeniser

DEFAULT = "en"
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
    from corpusdb.languages import detection, short_texts  # only a new corpus needs them

    sampled = files[:: max(1, math.ceil(len(files) / SAMPLED_FILES))]
    if not sampled:
        return UNKNOWN
    documents = pl.concat([_opening(file) for file in sampled])
    votes: Counter[str] = Counter()
    for lang, weight in zip(detection.of_excerpts(documents["excerpt"]), documents["weight"], strict=True):
        votes[lang] += weight
    all_text = documents["excerpt"].str.join(" ")
    unclear = votes.pop(UNKNOWN, 0)
    if votes.total() > unclear:
        [(lang, _)] = votes.most_common(1)
    else:  # each is too short by itself
        [lang] = detection.of_texts(all_text)
    return short_texts.confirmed(all_text.item(), lang)


def lack_of_pack(lang: str) -> str:
    """Why text in this language cannot be tagged as it is, and what to do."""
    if lang in UNSEGMENTED:
        return (
            f"the text is in {english_name(lang)}, which has no spaces between words. It needs segmenting first; then "
            f"load it with --format tokenised --lang {lang}, and draft a pack (`corpusdb pack draft`) or learn from a "
            "treebank (`corpusdb train auto --gold`)."
        )
    return (
        f"the text is in {english_name(lang)}, for which there is no pack. Either draft one (`corpusdb pack draft`) "
        "and pass it as --lang, or learn from a treebank (`corpusdb train auto --gold`). If the language is another, "
        f"name it with --lang. The packs are: {', '.join(built_in_codes())}."
    )


def _opening(file: PendingFile) -> pl.DataFrame:
    """Some of a file's first documents: an `excerpt` of each, and a `weight`, its share of the file's size."""
    context = ReadContext(Tokeniser(Pack(DEFAULT).tokeniser), file.options)
    try:
        documents = opening_excerpts(formats.reader(file.profile.format), file.input, context)
    except InputError:  # of the whole file, which loading would only meet again
        check_unchanged(file.found)
        raise
    return documents.select("excerpt", weight=file.profile.size * pl.col("size") / pl.col("size").sum().clip(1))
