"""A corpus's language, and its tokeniser."""

import math
from collections import Counter

import msgspec
import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb import formats
from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.base import ReadContext
from corpusdb.ingest.sharding import PendingFile
from corpusdb.inputs.found import check_unchanged
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.store.files import fingerprint
from corpusdb.store.manifest import Corpus
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.tokeniser import Tokeniser

DEFAULT = "en"
# The start of so many files, spread over the input, decides a new corpus's language.
SAMPLED_FILES = 12
SAMPLED_BYTES = 8_000
# With fewer of its lower-case words in a language's dictionary, a text is in one of that language's neighbours.
MIN_KNOWN = 0.62
MIN_WORDS = 60
_NO_FORMS = pl.Series("form", [], pl.String)
NO_PACK = (
    "the text seems to be in a language with no pack, and is treated as English. Either draft a pack (`corpusdb pack "
    "draft`) and pass it as --lang, or learn from a treebank (`corpusdb train auto --gold`). The packs are: {}."
)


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


def detect(job: Job, files: list[PendingFile]) -> str:
    """The language of most of the text; English where that is unclear, or has no pack."""
    from corpusdb.languages.detection import UNKNOWN  # slow to import, and only a new corpus needs it

    step = max(1, math.ceil(len(files) / SAMPLED_FILES))
    lang, forms = _commonest_language(files[::step])
    if lang is None:
        return DEFAULT
    if lang == UNKNOWN or _is_a_neighbour(forms, lang):
        job.warn(NO_PACK.format(", ".join(built_in_codes())))
        return DEFAULT
    job.reporter.say(f"the text is in {Pack(lang).about.name} ({lang}); pass --lang if it is not")
    return lang


def _commonest_language(files: list[PendingFile]) -> tuple[str | None, pl.Series]:
    """By the files' sizes; with the forms that were seen in that language."""
    openings = [_opening(file) for file in files]
    languages = [_language_of(forms) for forms in openings]
    votes = Counter[str | None]()
    for file, lang in zip(files, languages, strict=True):
        votes[lang] += file.profile.size if lang else 0
    if not votes.total():  # each is too short by itself
        forms = pl.concat([_NO_FORMS, *openings])
        return _language_of(forms), forms
    [(winner, _)] = votes.most_common(1)
    return winner, pl.concat([forms for forms, lang in zip(openings, languages, strict=True) if lang == winner])


def _language_of(forms: pl.Series) -> str | None:
    from corpusdb.languages import detection

    [found] = detection.languages(pa.chunked_array([forms.to_arrow()]), np.zeros(1), np.array([len(forms)]))
    return found.as_py()


def _is_a_neighbour(forms: pl.Series, lang: str) -> bool:
    """Whether a text has a language's function words but not its vocabulary, as Norwegian has Danish ones."""
    from corpusdb.languages.dictionaries import Dictionary

    words = forms.filter(forms.str.contains(r"^\p{Ll}{3,}$"))
    known = Dictionary.of(lang).lemmas(words).count()
    return len(words) >= MIN_WORDS and known < MIN_KNOWN * len(words)


def _opening(file: PendingFile) -> pl.Series:
    """A file's first tokens."""
    format = formats.reader(file.profile.format)
    context = ReadContext(Tokeniser(Pack(DEFAULT).tokeniser), file.options, skip=True)
    size = int(SAMPLED_BYTES * format.bytes_per_token / formats.RUNNING_TEXT.bytes_per_token)
    try:
        block = next(format.blocks(file.input, 0, size, context))
        forms = format.read([block], context).tokens["form"]
    except InputError:  # of the whole file, which loading would only meet again
        check_unchanged(file.found)
        raise
    return pl.Series("form", forms[:SAMPLED_BYTES].cast(pa.string()))
