"""Drafting a language pack from raw text: `bootstrap` finds function words and endings, and `types` groups them."""

import textwrap

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages.dictionaries import dictionary
from corpusdb.languages.evidence import looked_up
from corpusdb.languages.tagsets import UPOS
from corpusdb.methods.bootstrap import algorithm
from corpusdb.methods.common import counting
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.types import learner as types
from corpusdb.methods.types.options import MAX_FORMS, Options
from corpusdb.text.sentences import Sentences

UNSET = "UNSET"  # the state of what the linguist has yet to name
CLOSED_WORDS, COMMONEST, CLUSTERS, ROUNDS = 200, 120, 45, 26
SAMPLE_TOKENS, REACH, LEMMA_KINDS = 200_000, 3, 25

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
_SHAPES = "PUNCT\t/^\\p{P}+$/\nSYM\t/^[^\\p{L}\\p{N}]+$/\nNUM\t/^\\P{L}+$/\n"
_BANS = (
    "# states\tnever before, or only before\tstates\nDET\tnever before\tAUX ADP CCONJ SCONJ PUNCT\n"
    "ADP\tnever before\tAUX\n"
)


def draft(data: TrainingData) -> dict[str, str]:
    """Each file's name and text."""
    counting.count_vocabulary(data, MAX_FORMS)
    findings = algorithm.find(data, ROUNDS, by_type=True)
    if findings.first_order.is_empty():
        raise UsageError("the corpus is too small to draft a pack from. Load some thousands of words.")
    clusters = types.cluster(data, Options(tags=CLUSTERS, chains=2)).tables["lexicon"]
    clusters = clusters.select(pl.col("word").str.to_lowercase(), "tag").unique(
        "word", keep="first", maintain_order=True
    )
    # The filter drops function words that follow others, such as auxiliaries, so the very commonest words join the
    # list.
    found = pl.concat(
        [findings.ranked("typeC", CLOSED_WORDS, filtered=True), findings.ranked("tokenC", COMMONEST, filtered=False)]
    )
    closed = findings.words.join(found, on="word", how="semi", maintain_order="left").join(
        clusters, on="word", maintain_order="left"
    )
    endings = findings.last("endings").filter(pl.col("element") != "")["element"].to_list()
    entries = dictionary(code := data.pack.dictionary_code)
    return (_from_dictionary(findings.words["word"], entries) if len(entries) else {}) | {
        "pack.toml": _SETTINGS.format(
            dictionary=f'dictionary = "{code}"' if len(entries) else "# There is no dictionary."
        ),
        "states.tsv": "# state\ttag\tgroups\tdescription\n"
        + "".join(f"{tag}\t{tag}\n" for tag in UPOS)
        + f"{UNSET}\tX\t-\tnot yet named\n",
        "closed.tsv": _closed(closed, data.sample(SAMPLE_TOKENS, 0)),
        "suffixes.tsv": _suffixes(endings, findings.words),
        "inflections.tsv": "# inflection\tchanges, each as the base's ending > the form's ending\n"
        + "".join(f"{e}\t>{e}\n" for e in endings),
        "capitals.tsv": (
            "# readings\twords, or one /pattern/: what a word is when its capital belongs to it\nPROPN\t/./\n"
        ),
        "bans.tsv": _BANS,
    }


def _closed(closed: pl.DataFrame, text: Sentences) -> str:
    lines = [
        "# readings, the likeliest first\twords, or one /pattern/",
        f"# Each group below behaves alike. Replace {UNSET} by its states, split a line whose words differ, and delete",
        "# nouns, verbs and adjectives. Then add the function words that the corpus was too small to show.",
    ]
    for (cluster,), rows in closed.group_by("tag", maintain_order=True):
        lines += [
            "",
            f"# cluster {cluster}",
            *(f"#   {example}" for word in rows["word"].head(3) for example in _example(word, text)),
        ]
        lines += [f"{UNSET}\t{part}" for part in textwrap.wrap(" ".join(rows["word"]), 100, break_long_words=False)]
    return "\n".join(lines) + "\n\n" + _SHAPES


def _from_dictionary(words: pl.Series, entries: pl.DataFrame) -> dict[str, str]:
    """A rule to fill in for each common ending of a lemma that has many forms: that mostly tells its part of speech."""
    sizes = entries.group_by("lemma").len("forms")
    lemmas = looked_up(entries, words).drop_nulls().unique(maintain_order=True).to_frame()
    lemmas = lemmas.join(sizes, on="lemma", maintain_order="left").filter(pl.col("lemma").str.len_chars() > 3)
    kinds = lemmas.group_by(ending=pl.col("lemma").str.tail(2), maintain_order=True).agg(
        pl.len(), pl.col("forms").median(), pl.col("lemma").head(8)
    )
    lines = ["# readings\tcondition. Give each kind of lemma its readings, and remove the # before them."]
    for ending, _, forms, examples in kinds.sort("len", descending=True, maintain_order=True).head(LEMMA_KINDS).rows():
        lines += [
            "",
            f"# about {forms:.0f} forms each: {' '.join(examples)}",
            f"#{UNSET}\tLEMMA /{pl.escape_regex(ending)}$/",
        ]
    return {"dictionary.tsv": "\n".join(lines) + "\n"}


def _example(word: str, text: Sentences) -> list[str]:
    tokens = np.flatnonzero((text.words == word).to_numpy()[text.ids])
    if not len(tokens):
        return []
    token = int(tokens[len(tokens) // 2])
    before, after = (
        text.forms.gather(text.ids[a:b]) for a, b in ((max(0, token - REACH), token), (token + 1, token + REACH + 1))
    )
    return [" ".join(" ".join([*before, f"[{word}]", *after]).split())]


def _suffixes(endings: list[str], words: pl.DataFrame) -> str:
    lines = [
        "# readings\t/pattern/. The first match gives an open-class word its readings in lower case.",
        "# These endings are productive. Give each its readings, and remove the # before them.",
    ]
    for ending in sorted(endings, key=len, reverse=True):
        lines += [
            "",
            f"# -{ending}: {' '.join(words.filter(ending=ending)['word'].head(8))}",
            f"#{UNSET}\t/...{ending}$/",
        ]
    return "\n".join(lines) + "\n\nNOUN VERB:0.5 ADJ:0.4 ADV:0.05\t/./\n"
