"""Drafting a language pack from a model, such as one that the encoder taught. It works as it stands.

The model's lexicon has each word's share of each tag. The draft lists the function words and the commonest others, and
sums up the rest by their endings.
"""

import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.errors import UsageError
from corpusdb.methods.common import counting
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.packtools import draft_files
from corpusdb.packtools.draft_files import EXAMPLES_PER_ENDING, LEMMA_ENDING_LENGTH, text_of
from corpusdb.text.sentences import Sentences

CLOSED_TAGS = ["ADP", "AUX", "CCONJ", "DET", "NUM", "PART", "PRON", "SCONJ"]
OPEN_TAGS = ["ADJ", "ADV", "NOUN", "VERB"]
MAX_FORMS = 100_000
MAX_LISTED_WORDS = 600  # in each of the two lists
MIN_LISTED_TOKENS = 2
MIN_WEIGHT = 0.05  # of a reading, beside the likeliest

MAX_SUFFIX_LENGTH = 4
MIN_STEM_LENGTH = 2
MIN_SUFFIX_WORDS = 10
MIN_SUFFIX_GAIN = 0.15  # how far some tag's share must be from what the next shorter suffix gives it


def draft(data: TrainingData, dictionary: Dictionary, lexicon: pl.DataFrame) -> dict[str, str]:
    """The files that depend on the corpus, by name. `lexicon` is the model's table."""
    counting.count_vocabulary(data, MAX_FORMS)
    words = _with_shares(data.db.table("words").sort("id"), lexicon)
    closed = words.filter(pl.col("tag").is_in(CLOSED_TAGS))
    open_class = words.filter(pl.col("tag").is_in(OPEN_TAGS))
    if closed.is_empty() or len(open_class) < MIN_SUFFIX_WORDS:
        raise UsageError("the model knows too few of the corpus's words to draft a pack from. Train it on the corpus.")

    text = data.sample(draft_files.SAMPLE_TOKENS, seed=0)
    files = {}
    if len(dictionary):
        files["dictionary.tsv"] = _dictionary_file(open_class, dictionary)
    return files | {
        "closed.tsv": text_of([*_listed(closed, text), "", *draft_files.CLOSED_SHAPES]),
        "open.tsv": text_of(_listed(open_class, text)),
        "suffixes.tsv": _suffixes_file(open_class),
    }


def _with_shares(words: pl.DataFrame, lexicon: pl.DataFrame) -> pl.DataFrame:
    """The words in letters that the model has, each with its likeliest `tag`, and a column for each tag's share."""
    shares = lexicon.group_by("word").agg(
        pl.col("tag").sort_by("weight", "tag").last(),
        *(pl.col("weight").filter(tag=tag).sum().alias(tag) for tag in CLOSED_TAGS + OPEN_TAGS),
    )
    in_letters = words.filter(pl.col("word").str.contains(r"^\p{L}[\p{L}\p{M}'-]*$"))
    return in_letters.join(shares, on="word", maintain_order="left")


def _readings(tags: list[str]) -> pl.Expr:
    """The shares in the tags' columns, as a pack writes them: NOUN VERB:0.3."""
    weights = [(pl.col(tag) / pl.max_horizontal(tags)).round_sig_figs(1) for tag in tags]
    readings = [pl.struct(weight=weight, tag=pl.lit(tag)) for tag, weight in zip(tags, weights, strict=True)]
    weight = pl.element().struct["weight"]
    likely = pl.concat_list(readings).list.filter(weight >= MIN_WEIGHT).list.sort(descending=True)
    written = likely.list.eval(pl.format("{}:{}", pl.element().struct["tag"], weight)).list.join(" ")
    return written.str.replace(":1.0", "", literal=True).alias("readings")


def _listed(words: pl.DataFrame, text: Sentences) -> list[str]:
    """The commonest of some words, under a heading with examples for each tag."""
    commonest = words.filter(pl.col("n") >= MIN_LISTED_TOKENS).head(MAX_LISTED_WORDS)
    commonest = commonest.with_columns(_readings(CLOSED_TAGS + OPEN_TAGS))
    lines = [draft_files.WORDS_HEADING, "# These readings are a model's. Correct them, and add what it lacks."]
    for (tag,), of_tag in commonest.group_by("tag", maintain_order=True):
        lines += ["", f"# {tag}", *draft_files.example_lines(of_tag["word"], text)]
        for (readings,), alike in of_tag.group_by("readings", maintain_order=True):
            lines += draft_files.word_lines(str(readings), alike["word"])
    return lines


def _suffixes_file(words: pl.DataFrame) -> str:
    """A rule for each suffix that says more than a shorter one. The first match counts, so the longest come first."""
    suffixes = pl.concat(_suffixes(words, length) for length in range(MAX_SUFFIX_LENGTH, -1, -1))
    shorter = suffixes.select(pl.col(OPEN_TAGS).name.prefix("shorter "), shorter="suffix")
    suffixes = suffixes.with_columns(shorter=pl.col("suffix").str.slice(1))
    suffixes = suffixes.join(shorter, on="shorter", maintain_order="left")
    gain = pl.max_horizontal((pl.col(tag) - pl.col(f"shorter {tag}")).abs() for tag in OPEN_TAGS)
    telling = suffixes.filter(gain >= MIN_SUFFIX_GAIN).select("suffix", _readings(OPEN_TAGS), "examples")

    lines = [draft_files.SUFFIXES_HEADING]
    for suffix, readings, examples in telling.rows():
        lines += ["", f"# {examples}", f"{readings}\t/{'.' * MIN_STEM_LENGTH}{pl.escape_regex(suffix)}$/"]
    of_any_word = words.select(pl.col(OPEN_TAGS).mean()).select(_readings(OPEN_TAGS)).item()
    return text_of([*lines, "", f"{of_any_word}\t/./"])


def _suffixes(words: pl.DataFrame, length: int) -> pl.DataFrame:
    """The common suffixes of one length, with their words' mean shares and some `examples`."""
    word = pl.col("word")
    long_enough = words.filter(word.str.len_chars() >= MIN_STEM_LENGTH + length)
    suffixes = long_enough.group_by(suffix=word.str.tail(length), maintain_order=True).agg(
        pl.col(OPEN_TAGS).mean(),
        words=pl.len(),
        examples=word.head(EXAMPLES_PER_ENDING).str.join(" "),
    )
    return suffixes.filter(pl.col("words") >= MIN_SUFFIX_WORDS)


def _dictionary_file(words: pl.DataFrame, dictionary: Dictionary) -> str:
    """A rule for each common ending of the words' lemmas."""
    words = words.with_columns(ending=dictionary.lemmas(words["word"]).str.tail(LEMMA_ENDING_LENGTH))
    shares = words.group_by("ending").agg(pl.col(OPEN_TAGS).mean())
    endings = draft_files.lemma_endings(words["word"], dictionary).join(shares, on="ending", maintain_order="left")
    lines = ["# readings\tcondition"]
    for comment, readings, condition in endings.select("comment", _readings(OPEN_TAGS), "condition").rows():
        lines += ["", comment, f"{readings}\t{condition}"]
    return text_of(lines)
