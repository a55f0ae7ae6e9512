"""Drafting a language pack from raw text, for a linguist to finish.

The method `bootstrap` finds the function words and the productive endings, and `types` groups the words that behave
alike. Neither can name a part of speech, so the draft gives them all the state UNSET, with examples to go by.
"""

import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.errors import UsageError
from corpusdb.methods.bootstrap import closed_class
from corpusdb.methods.bootstrap.findings import Findings, find
from corpusdb.methods.common import counting
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.types import learner as types_learner
from corpusdb.methods.types import options as types_options
from corpusdb.packtools import draft_files
from corpusdb.packtools.draft_files import EXAMPLES_PER_ENDING, UNSET, text_of
from corpusdb.text.sentences import Sentences

BOOTSTRAP_ROUNDS = 26
CLOSED_WORDS = 200
COMMONEST_WORDS = 120
CLUSTERS = 45
CHAINS = 2

_BANS = [
    "# states\tnever before, or only before\tstates",
    "DET\tnever before\tAUX ADP CCONJ SCONJ PUNCT",
    "ADP\tnever before\tAUX",
]
_ANY_OTHER_WORD = "NOUN VERB:0.5 ADJ:0.4 ADV:0.05\t/./"


def draft(data: TrainingData, dictionary: Dictionary) -> dict[str, str]:
    """The files that depend on the corpus, by name."""
    counting.count_vocabulary(data, types_options.MAX_FORMS)
    findings = find(data, BOOTSTRAP_ROUNDS, by_type=True)
    if findings.first_order.is_empty():
        raise UsageError("the corpus is too small to draft a pack from. Load some thousands of words.")
    closed = _function_words(findings).join(_clusters(data), on="word", maintain_order="left")
    endings = findings.endings()["ending"].to_list()

    files = {}
    if len(dictionary):
        files["dictionary.tsv"] = _dictionary_file(findings.words["word"], dictionary)
    return files | {
        "closed.tsv": _closed_file(closed, data.sample(draft_files.SAMPLE_TOKENS, seed=0)),
        "suffixes.tsv": _suffixes_file(endings, findings.words),
        "inflections.tsv": _inflections_file(endings),
        "bans.tsv": text_of(_BANS),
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


def _closed_file(closed: pl.DataFrame, text: Sentences) -> str:
    """The function words by cluster, each cluster with a few examples in context."""
    lines = [
        draft_files.WORDS_HEADING,
        f"# Each group below behaves alike. Replace {UNSET} by its states, split a line whose words differ, and delete",
        "# nouns, verbs and adjectives. Then add the function words that the corpus was too small to show.",
    ]
    for (cluster,), rows in closed.group_by("cluster", maintain_order=True):
        lines += ["", f"# cluster {cluster}"]
        lines += draft_files.example_lines(rows["word"], text)
        lines += draft_files.word_lines(UNSET, rows["word"])
    return text_of([*lines, "", *draft_files.CLOSED_SHAPES])


def _suffixes_file(endings: list[str], words: pl.DataFrame) -> str:
    """A rule to fill in for each productive ending. The longest come first, since the first match counts."""
    lines = [
        draft_files.SUFFIXES_HEADING,
        "# These endings are productive. Give each its readings, and remove the # before them.",
    ]
    for ending in sorted(endings, key=len, reverse=True):
        examples = words.filter(ending=ending)["word"].head(EXAMPLES_PER_ENDING)
        lines += ["", f"# -{ending}: {' '.join(examples)}", f"#{UNSET}\t/...{ending}$/"]
    return text_of([*lines, "", _ANY_OTHER_WORD])


def _inflections_file(endings: list[str]) -> str:
    """An inflection for each ending, which just adds it to the base."""
    lines = ["# inflection\tchanges, each as the base's ending > the form's ending"]
    lines += [f"{ending}\t>{ending}" for ending in endings]
    return text_of(lines)


def _dictionary_file(words: pl.Series, dictionary: Dictionary) -> str:
    """A rule to fill in for each common ending of the words' lemmas, which mostly tells their part of speech."""
    lines = ["# readings\tcondition. Give each kind of lemma its readings, and remove the # before them."]
    for comment, condition in draft_files.lemma_endings(words, dictionary).select("comment", "condition").rows():
        lines += ["", comment, f"#{UNSET}\t{condition}"]
    return text_of(lines)
