"""Drafting a language pack from raw text, for a linguist to finish.

The method `bootstrap` finds the function words and the productive endings, and `types` groups the words that behave
alike. Neither can name a part of speech, so the draft gives them all the state UNSET, with examples to go by.
"""

import textwrap

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, dictionary
from corpusdb.errors import UsageError
from corpusdb.methods.bootstrap import closed_class
from corpusdb.methods.bootstrap.findings import Findings, find
from corpusdb.methods.common import counting
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.types import learner as types_learner
from corpusdb.methods.types import options as types_options
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.sentences import Sentences

UNSET = "UNSET"  # the state of what the linguist has yet to name

BOOTSTRAP_ROUNDS = 26
CLOSED_WORDS = 200
COMMONEST_WORDS = 120
CLUSTERS = 45
CHAINS = 2

SAMPLE_TOKENS = 200_000  # the text from which examples are taken
EXAMPLES_PER_CLUSTER = 3
EXAMPLE_CONTEXT = 3  # tokens on either side
EXAMPLES_PER_ENDING = 8
LINE_WIDTH = 100

LEMMA_ENDINGS = 25  # how many get a rule
LEMMA_ENDING_LENGTH = 2
MIN_LEMMA_LENGTH = 4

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
_BANS = [
    "# states\tnever before, or only before\tstates",
    "DET\tnever before\tAUX ADP CCONJ SCONJ PUNCT",
    "ADP\tnever before\tAUX",
]
_CLOSED_SHAPES = [
    "PUNCT\t/^\\p{P}+$/",
    "SYM\t/^[^\\p{L}\\p{N}]+$/",
    "NUM\t/^\\P{L}+$/",
]
_ANY_OTHER_WORD = "NOUN VERB:0.5 ADJ:0.4 ADV:0.05\t/./"


def draft(data: TrainingData) -> dict[str, str]:
    """Draft a pack from the corpus. Returns each file's name and text."""
    counting.count_vocabulary(data, types_options.MAX_FORMS)
    findings = find(data, BOOTSTRAP_ROUNDS, by_type=True)
    if findings.first_order.is_empty():
        raise UsageError("the corpus is too small to draft a pack from. Load some thousands of words.")
    closed = _function_words(findings).join(_clusters(data), on="word", maintain_order="left")
    endings = findings.endings()["ending"].to_list()

    files = {}
    dictionary_setting = "# There is no dictionary."
    entries = dictionary(data.pack.dictionary_code)
    if len(entries):
        dictionary_setting = f'dictionary = "{data.pack.dictionary_code}"'
        files["dictionary.tsv"] = _dictionary_file(findings.words["word"], entries)
    return files | {
        "pack.toml": _SETTINGS.format(dictionary=dictionary_setting),
        "states.tsv": _states_file(),
        "closed.tsv": _closed_file(closed, data.sample(SAMPLE_TOKENS, seed=0)),
        "suffixes.tsv": _suffixes_file(endings, findings.words),
        "inflections.tsv": _inflections_file(endings),
        "capitals.tsv": _text_of(_CAPITALS),
        "bans.tsv": _text_of(_BANS),
    }


def _function_words(findings: Findings) -> pl.DataFrame:
    """The likely function words, the commonest first.

    The closed-class list misses those that follow other function words, such as auxiliaries, so the very commonest
    words join it.
    """
    closed = closed_class.extended_list(findings, "typeC", CLOSED_WORDS)
    commonest = closed_class.baseline(findings, "tokenC", COMMONEST_WORDS)
    return findings.words.join(pl.concat([closed, commonest]), on="word", how="semi", maintain_order="left")


def _clusters(data: TrainingData) -> pl.DataFrame:
    """Each word in lower case, with the `cluster` of its commonest spelling."""
    model = types_learner.cluster(data, types_options.Options(tags=CLUSTERS, chains=CHAINS))
    spellings = model.tables["lexicon"].select(pl.col("word").str.to_lowercase(), cluster="tag")
    return spellings.unique("word", keep="first", maintain_order=True)


def _text_of(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"


def _states_file() -> str:
    """A state for each universal tag, and the placeholder."""
    lines = ["# state\ttag\tgroups\tdescription"]
    lines += [f"{tag}\t{tag}" for tag in UPOS]
    lines.append(f"{UNSET}\tX\t-\tnot yet named")
    return _text_of(lines)


def _closed_file(closed: pl.DataFrame, text: Sentences) -> str:
    """The function words by cluster, each cluster with a few examples in context."""
    lines = [
        "# readings, the likeliest first\twords, or one /pattern/",
        f"# Each group below behaves alike. Replace {UNSET} by its states, split a line whose words differ, and delete",
        "# nouns, verbs and adjectives. Then add the function words that the corpus was too small to show.",
    ]
    for (cluster,), rows in closed.group_by("cluster", maintain_order=True):
        lines += ["", f"# cluster {cluster}"]
        for word in rows["word"].head(EXAMPLES_PER_CLUSTER):
            if example := _example(word, text):
                lines.append(f"#   {example}")
        for words in textwrap.wrap(" ".join(rows["word"]), LINE_WIDTH, break_long_words=False):
            lines.append(f"{UNSET}\t{words}")
    return _text_of([*lines, "", *_CLOSED_SHAPES])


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


def _suffixes_file(endings: list[str], words: pl.DataFrame) -> str:
    """A rule to fill in for each productive ending. The longest come first, since the first match counts."""
    lines = [
        "# readings\t/pattern/. The first match gives an open-class word its readings in lower case.",
        "# These endings are productive. Give each its readings, and remove the # before them.",
    ]
    for ending in sorted(endings, key=len, reverse=True):
        examples = words.filter(ending=ending)["word"].head(EXAMPLES_PER_ENDING)
        lines += ["", f"# -{ending}: {' '.join(examples)}", f"#{UNSET}\t/...{ending}$/"]
    return _text_of([*lines, "", _ANY_OTHER_WORD])


def _inflections_file(endings: list[str]) -> str:
    """An inflection for each ending, which just adds it to the base."""
    lines = ["# inflection\tchanges, each as the base's ending > the form's ending"]
    lines += [f"{ending}\t>{ending}" for ending in endings]
    return _text_of(lines)


def _dictionary_file(words: pl.Series, entries: pl.DataFrame) -> str:
    """A rule to fill in for each common ending of the words' lemmas, which mostly tells their part of speech."""
    lines = ["# readings\tcondition. Give each kind of lemma its readings, and remove the # before them."]
    for kind in _lemma_endings(words, entries).iter_rows(named=True):
        lines += [
            "",
            f"# about {kind['forms']:.0f} forms each: {' '.join(kind['examples'])}",
            f"#{UNSET}\tLEMMA /{pl.escape_regex(kind['ending'])}$/",
        ]
    return _text_of(lines)


def _lemma_endings(words: pl.Series, entries: pl.DataFrame) -> pl.DataFrame:
    """The commonest endings of the words' lemmas, each with the median number of `forms`, and some `examples`."""
    lemma = pl.col("lemma")
    paradigm_sizes = entries.group_by("lemma").len("forms")
    lemmas = Dictionary(entries).lemmas(words).drop_nulls().unique(maintain_order=True).to_frame()
    lemmas = lemmas.join(paradigm_sizes, on="lemma", maintain_order="left")
    lemmas = lemmas.filter(lemma.str.len_chars() >= MIN_LEMMA_LENGTH)
    endings = lemmas.group_by(ending=lemma.str.tail(LEMMA_ENDING_LENGTH), maintain_order=True).agg(
        lemmas=pl.len(),
        forms=pl.col("forms").median(),
        examples=lemma.head(EXAMPLES_PER_ENDING),
    )
    return endings.sort("lemmas", descending=True, maintain_order=True).head(LEMMA_ENDINGS)
