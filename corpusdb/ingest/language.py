"""A corpus's language, and how its text is cut."""

from collections import Counter
from dataclasses import replace

import msgspec
import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb import formats
from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.base import ReadContext
from corpusdb.ingest.sharding import Pending
from corpusdb.languages.evidence import looked_up
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.store.files import fingerprint
from corpusdb.store.manifest import Corpus
from corpusdb.text.tokeniser import Tokeniser
from corpusdb.text.words import TokeniserRules

DEFAULT = "en"
FILES, BYTES = 12, 8_000  # the start of so many files, spread over the input, decides
MIN_KNOWN, MIN_WORDS = 0.62, 60  # fewer lower-case words in a language's dictionary mean one of its neighbours
NO_PACK = (
    "the text seems to be in a language with no pack, and is treated as English. Either draft a pack (`corpusdb pack "
    "draft`) and pass it as --lang, or learn from a treebank (`corpusdb train auto --gold`). The packs are: {}."
)


def tokeniser_of(corpus: Corpus) -> tuple[Tokeniser, str]:
    """With its version, which changes when loaded text must be cut again."""
    if corpus.tokeniser:
        return Tokeniser(msgspec.convert(corpus.tokeniser, TokeniserRules)), fingerprint(corpus.tokeniser)[:8]
    return Tokeniser(Pack(corpus.lang).tokeniser), Pack(corpus.lang).tokeniser_version


def detect(job: Job, files: list[Pending]) -> str:
    """The language of most of the text; English where that is unclear, or has no pack."""
    from corpusdb.languages import detection  # slow to import, and only a new corpus needs them
    from corpusdb.languages.dictionaries import dictionary

    def language_of(forms: pl.Series) -> str | None:
        [found] = detection.languages(pa.chunked_array([forms.to_arrow()]), np.zeros(1), np.array([len(forms)]))
        return found.as_py()

    votes, samples = Counter[str | None](), []
    for file in files[:: -(-len(files) // FILES) or 1]:
        forms = _opening(file)
        found = language_of(forms)
        votes[found] += file.profile.size if found else 0
        samples.append((found, forms))
    if not votes.total():  # each is too short by itself
        forms = pl.concat([pl.Series("form", [], pl.String), *(forms for _, forms in samples)])
        found = language_of(forms)
        votes, samples = Counter({found: 1}), [(found, forms)]
    if (lang := votes.most_common(1)[0][0]) is None:
        return DEFAULT
    words = pl.concat([forms for found, forms in samples if found == lang])
    words = words.filter(words.str.contains(r"^\p{Ll}{3,}$"))
    known = looked_up(dictionary(lang), words).count()
    if lang == detection.UNKNOWN or (len(words) >= MIN_WORDS and known < MIN_KNOWN * len(words)):
        job.warn(NO_PACK.format(", ".join(built_in_codes())))
        return DEFAULT
    job.reporter.say(f"the text is in {Pack(lang).about.name} ({lang}); pass --lang if it is not")
    return lang


def _opening(file: Pending) -> pl.Series:
    format = formats.reader(file.profile.format)
    context = ReadContext(Tokeniser(Pack(DEFAULT).tokeniser), file.options, True)
    source = replace(file.found.file, encoding=file.profile.encoding)
    try:
        block = next(format.blocks(source, 0, int(BYTES * format.bytes_per_token / 5), context))
        return pl.Series("form", format.read([block], context).tokens["form"][:BYTES].cast(pa.string()))
    except InputError:  # loading will report it
        return pl.Series("form", [], pl.String)
