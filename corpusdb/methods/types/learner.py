"""Training: count word bigrams, run the sampler (section 4), and keep each word's tag."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.methods.common import counting, lexicons
from corpusdb.methods.common.model import LearnedModel, curve_table, rules_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.types import spelling
from corpusdb.methods.types.chain import Outcome, run_chain
from corpusdb.methods.types.options import MAX_FORMS, Options
from corpusdb.methods.types.word_types import Bigrams, WordTypes
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import Sentences

MAX_BIGRAMS = 1_500_000  # the commonest distinct bigrams, which are all that the sampler reads
# The variant `extended` raises each bigram's count to this power, so that a few frequent phrases cannot claim tags.
DAMPING = 0.7
EXAMPLES_PER_TAG = 8


def learn(data: TrainingData, options: Options) -> LearnedModel:
    counting.count_vocabulary(data, MAX_FORMS)
    return cluster(data, options)


def cluster(data: TrainingData, options: Options) -> LearnedModel:
    """Group the commonest words into tags. `count_vocabulary` must have been called."""
    forms = data.db.table("forms").sort("id")["form"].head(options.max_words)
    folded = _usually_in_lower_case(data.db, forms) if options.is_extended else forms.clear()
    forms, bigrams = _without_unused(forms, _count_bigrams(data, forms, folded))
    best = _likeliest_chain(_word_types(forms, bigrams, options), options, data.workers)

    names = _tag_names(options.tags)
    entries = _entries(forms, bigrams, best.tags, names)
    tables = {
        "lexicon": lexicons.lexicon_table(entries),
        "folded": folded.filter(folded.is_in(forms.implode())).to_frame(),
        "spellings": _spellings_table(entries),
        "rules": _rules_table(entries, names),
        "learning_curve": curve_table("log joint probability", best.log_joints),
    }
    return LearnedModel(tables, names, {"induced": True})


def _usually_in_lower_case(db: Database, forms: pl.Series) -> pl.Series:
    """Those of the forms that are in lower case, and are so more often than they have a capital in mid-sentence."""
    words = db.table("words").filter(pl.col("lower") > pl.col("capital_middle"))["word"]
    return forms.filter(forms.is_in(words.implode()))


def _count_bigrams(data: TrainingData, forms: pl.Series, folded: pl.Series) -> Bigrams:
    """The commonest bigrams of these forms. The sentence's edge counts as one more form, the last."""
    counting.tally(data, "pair_counts", partial(_bigram_column, forms, folded))
    pairs = data.db.frame("counts/commonest_pairs", limit=MAX_BIGRAMS)
    if pairs.is_empty():
        raise UsageError("no two of the commonest words stand together. Raise --max-words.")
    left, right = np.divmod(pairs["pair"].to_numpy(), len(forms) + 1)
    return Bigrams(left, right, pairs["n"].to_numpy())


def _bigram_column(forms: pl.Series, folded: pl.Series, text: Sentences) -> dict[str, Array]:
    """Each bigram of one shard as a number, left × (forms + 1) + right; or -1 where a word is too rare."""
    edge = len(forms)
    types = spelling.types_of(text, forms, folded).astype(np.int64)
    with_edges = np.insert(types, text.sentence_offsets, edge)
    left = with_edges[:-1]
    right = with_edges[1:]
    return {"pair": np.where((left < 0) | (right < 0), -1, left * (edge + 1) + right)}


def _without_unused(forms: pl.Series, bigrams: Bigrams) -> tuple[pl.Series, Bigrams]:
    """Drop the forms that are in no bigram, such as "The" once it is folded into "the", and renumber the rest."""
    edge = len(forms)
    is_used = np.zeros(edge + 1, bool)
    is_used[bigrams.left] = True
    is_used[bigrams.right] = True
    is_used[edge] = True
    new_number = np.cumsum(is_used) - 1
    return forms.filter(is_used[:edge]), Bigrams(new_number[bigrams.left], new_number[bigrams.right], bigrams.counts)


def _word_types(forms: pl.Series, bigrams: Bigrams, options: Options) -> WordTypes:
    feature_names = spelling.PAPERS_FEATURES
    if options.is_extended:
        feature_names = spelling.EXTENDED_FEATURES
        bigrams = bigrams._replace(counts=np.rint(bigrams.counts**DAMPING))
    numbered_values = spelling.features(forms, feature_names).select(pl.all().rank("dense") - 1)
    return WordTypes.of(bigrams, numbered_values.to_numpy().astype(np.int64))


def _likeliest_chain(words: WordTypes, options: Options, workers: int) -> Outcome:
    with ThreadPoolExecutor(workers) as pool:
        outcomes = list(pool.map(partial(run_chain, words, options), range(options.chains)))
    return max(outcomes, key=lambda outcome: outcome.log_joints[-1])


def _tag_names(count: int) -> list[str]:
    """C01, C02, …, with as many digits as the last needs."""
    digits = len(str(count))
    return [f"C{number:0{digits}}" for number in range(1, count + 1)]


def _entries(forms: pl.Series, bigrams: Bigrams, tags: Array, names: list[str]) -> pl.DataFrame:
    """Each word with its tag and its tokens `n`. The tag that has the most tokens gets the first name, and so on."""
    with_edge = counting.count_array((len(forms) + 1,), [bigrams.right], bigrams.counts)
    tokens_of_word = with_edge[: len(forms)]
    tokens_of_tag = counting.count_array((len(names),), [tags], tokens_of_word)
    largest_first = np.argsort(-tokens_of_tag, kind="stable")
    name_of_tag = pl.Series(names).gather(np.argsort(largest_first))
    return pl.DataFrame({"word": forms, "tag": name_of_tag.gather(tags), "n": tokens_of_word, "origin": "sampler"})


def _spellings_table(entries: pl.DataFrame) -> pl.DataFrame:
    """How many words of each tag have each feature value: a naive Bayes model for words that the sampler never saw."""
    features = spelling.features(entries["word"], spelling.UNSEEN_WORD_FEATURES).with_columns(entries["tag"])
    values = features.unpivot(index="tag", variable_name="feature", value_name="value")
    counts = values.group_by("tag", "feature", "value").len("words")
    return counts.sort("feature", "value", "tag")


def _rules_table(entries: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """A rule for each tag's words in the lexicon, and then one for each tag's other words. Both give examples."""
    commonest_first = pl.col("word").sort_by("n", descending=True, maintain_order=True)
    used_tags = entries.group_by("tag").agg(
        context=commonest_first.head(EXAMPLES_PER_TAG).str.join(" "),
        support=pl.col("n").sum(),
        score=pl.len(),
    )
    tags = pl.DataFrame({"tag": names}).join(used_tags, on="tag", how="left", maintain_order="left")
    tags = tags.with_columns(pl.col("context").fill_null(""))
    for_known_words = tags.with_columns(
        kind=pl.lit("lexicon"),
        description=pl.format("the sampler put the word in {}, with: {}", "tag", "context"),
    )
    for_other_words = tags.select(
        "tag",
        kind=pl.lit("features"),
        description=pl.format("a rare word, spelt most like those in {}: {}", "tag", "context"),
    )
    return rules_table(for_known_words, for_other_words)
