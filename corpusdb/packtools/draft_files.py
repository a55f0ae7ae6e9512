"""What every draft of a pack has, whether it starts from raw text or from a model."""

import textwrap

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, has_dictionary
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.sentences import Sentences

UNSET = "UNSET"  # the state of what the linguist has yet to name

SAMPLE_TOKENS = 200_000  # the text from which examples are taken
EXAMPLES_PER_GROUP = 3
EXAMPLE_CONTEXT = 3  # tokens on either side
EXAMPLES_PER_ENDING = 8
LINE_WIDTH = 100

LEMMA_ENDINGS = 25  # how many get a rule
LEMMA_ENDING_LENGTH = 2
MIN_LEMMA_LENGTH = 4

WORDS_HEADING = "# readings, the likeliest first\twords, or one /pattern/"
SUFFIXES_HEADING = "# readings\t/pattern/. The first match gives an open-class word its readings in lower case."
CLOSED_SHAPES = [
    "PUNCT\t/^\\p{P}+$/",
    "SYM\t/^[^\\p{L}\\p{N}]+$/",
    "NUM\t/^\\P{L}+$/",
]

_SETTINGS = """\
# A draft. docs/packs.md explains every key and file; `corpusdb pack check FOLDER` names mistakes.

[pack]
{dictionary}

[tokeniser]
titles = ""  # abbreviations that never end a sentence, in lower case and with no full stop
abbreviations = ""  # those that may end one

[auto]
rivals = "NOUN | ADJ"
"""
_CAPITALS = [
    "# readings\twords, or one /pattern/: what a word is when its capital belongs to it",
    "PROPN\t/./",
]


def common_files(dictionary_code: str) -> dict[str, str]:
    """The files that do not depend on the corpus, by name."""
    setting = f'dictionary = "{dictionary_code}"' if has_dictionary(dictionary_code) else "# There is no dictionary."
    states = [f"{tag}\t{tag}" for tag in UPOS]
    return {
        "pack.toml": _SETTINGS.format(dictionary=setting),
        "states.tsv": text_of(["# state\ttag\tgroups\tdescription", *states, f"{UNSET}\tX\t-\tnot yet named"]),
        "capitals.tsv": text_of(_CAPITALS),
    }


def text_of(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"


def word_lines(readings: str, words: pl.Series) -> list[str]:
    """Lines that give some words the same readings."""
    wrapped = textwrap.wrap(" ".join(words), LINE_WIDTH, break_long_words=False, break_on_hyphens=False)
    return [f"{readings}\t{line}" for line in wrapped]


def example_lines(words: pl.Series, text: Sentences) -> list[str]:
    """Comments that show the first few of the words in context."""
    examples = [_example(word, text) for word in words.head(EXAMPLES_PER_GROUP)]
    return [f"#   {example}" for example in examples if example]


def _example(word: str, text: Sentences) -> str | None:
    """The word's middle occurrence in the text, in brackets between its neighbours. None if the text lacks it."""
    occurrences = np.flatnonzero((text.words == word).to_numpy()[text.ids])
    if not len(occurrences):
        return None
    token = int(occurrences[len(occurrences) // 2])
    before = text.forms.gather(text.ids[max(0, token - EXAMPLE_CONTEXT) : token])
    after = text.forms.gather(text.ids[token + 1 : token + 1 + EXAMPLE_CONTEXT])
    example = " ".join([*before, f"[{word}]", *after])
    return " ".join(example.split())  # a form may hold a tab or a line break


def lemma_endings(words: pl.Series, dictionary: Dictionary) -> pl.DataFrame:
    """The commonest endings of the words' lemmas, each with a `comment` that has examples, and a `condition`."""
    lemma = pl.col("lemma")
    paradigm_sizes = dictionary.entries.group_by("lemma").len("forms")
    lemmas = dictionary.lemmas(words).drop_nulls().unique(maintain_order=True).to_frame()
    lemmas = lemmas.join(paradigm_sizes, on="lemma", maintain_order="left")
    lemmas = lemmas.filter(lemma.str.len_chars() >= MIN_LEMMA_LENGTH)
    endings = lemmas.group_by(ending=lemma.str.tail(LEMMA_ENDING_LENGTH), maintain_order=True).agg(
        lemmas=pl.len(),
        forms=pl.col("forms").median().round().cast(pl.Int64),
        examples=lemma.head(EXAMPLES_PER_ENDING).str.join(" "),
    )
    commonest = endings.sort("lemmas", descending=True, maintain_order=True).head(LEMMA_ENDINGS)
    return commonest.select(
        "ending",
        comment=pl.format("# about {} forms each: {}", "forms", "examples"),
        condition=pl.format("LEMMA /{}$/", pl.col("ending").str.escape_regex()),
    )
