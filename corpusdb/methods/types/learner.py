"""Count word bigrams, run the sampler, and keep each word's tag and what the features say of unseen words."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.methods.common import counting, lexicons
from corpusdb.methods.common.model import LearnedModel, curve_table, rules_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.types import spelling
from corpusdb.methods.types.options import MAX_FORMS, Options
from corpusdb.methods.types.sampler import Chain, Words
from corpusdb.native.arrays import Array, splitmix64
from corpusdb.text.sentences import Sentences

BIGRAM_BUDGET = 1_500_000  # the most frequent distinct bigrams that the sampler reads
# Beyond the paper. Damping raises each bigram's count to this power, so that a few frequent phrases cannot claim tags.
DAMPING = 0.7
# Annealing lets a word's contexts weigh as much as this many tokens in the first sweep, and in the last annealed one.
FIRST_TRUST, LAST_TRUST, ANNEALED_SHARE = 5.0, 200.0, 0.8
EXAMPLES = 8


def learn(data: TrainingData, options: Options) -> LearnedModel:
    counting.count_vocabulary(data, MAX_FORMS)
    return cluster(data, options)


def cluster(data: TrainingData, options: Options) -> LearnedModel:
    """Needs the tables `forms` and `words`."""
    db, is_extended = data.db, options.variant == "extended"
    known = db.table("forms").sort("id")["form"].head(options.max_words)
    usually_lower = db.table("words").filter(pl.col("lower") > pl.col("capital_middle"), is_extended)["word"]
    folded = known.filter(known.is_in(usually_lower.implode()))
    counting.tally(data, "pair_counts", partial(_pairs, known, folded))
    bigrams = db.frame("counts/commonest_pairs", limit=BIGRAM_BUDGET)
    if bigrams.is_empty():
        raise UsageError("no two of the commonest words stand together. Raise --max-words.")
    left, right = np.divmod(bigrams["pair"].to_numpy(), len(known) + 1)
    counts = bigrams["n"].to_numpy()

    # Folding leaves some spellings with no tokens. The edge stays last.
    present = np.append(np.bincount(np.append(left, right), minlength=len(known) + 1)[:-1] > 0, True)
    known, (left, right) = known.filter(present[:-1]), (np.cumsum(present) - 1)[np.stack([left, right])]
    described = spelling.features(known, spelling.EXTENDED if is_extended else spelling.PAPERS)
    features = described.select(pl.all().rank("dense") - 1).to_numpy().astype(np.int64)
    words = Words.of(left, right, np.rint(counts**DAMPING) if is_extended else counts, features)
    with ThreadPoolExecutor(data.workers) as pool:
        runs = list(pool.map(partial(_run, words, options), range(options.chains)))
    tags, curve = max(runs, key=lambda run: run[1][-1])

    tokens = np.bincount(right, counts, len(known) + 1)[:-1]
    by_size = np.argsort(np.argsort(-np.bincount(tags, tokens, options.tags), kind="stable"))
    names = [f"C{number + 1:0{len(str(options.tags))}}" for number in range(options.tags)]
    entries = pl.DataFrame(
        {"word": known, "tag": pl.Series(names).gather(by_size[tags]), "n": tokens, "origin": "sampler"}
    )
    tables = {
        "lexicon": lexicons.lexicon_table(entries),
        "folded": folded.filter(folded.is_in(known.implode())).to_frame(),
        "spellings": _spellings(entries),
        "rules": _rules(entries, names),
        "learning_curve": curve_table("log joint probability", curve),
    }
    return LearnedModel(tables, names, {"induced": True})


def _run(words: Words, options: Options, chain_number: int) -> tuple[Array, list[float]]:
    size, is_extended = len(words.features), options.variant == "extended"
    stream = splitmix64(np.array([options.seed << 16 | chain_number]))

    def dice(draw: int) -> Array:
        return (
            splitmix64(stream + np.arange(draw * size, (draw + 1) * size, dtype=np.uint64)) >> np.uint64(11)
        ) / 2.0**53

    chain = Chain.of(
        words,
        dice(0) * options.tags,
        options.tags,
        options.alpha,
        options.beta,
        options.variant != "1tw",
        options.variant in ("feats", "extended"),
    )
    curve, annealed = [], np.geomspace(FIRST_TRUST, LAST_TRUST, int(ANNEALED_SHARE * options.sweeps) * is_extended)
    for sweep in range(options.sweeps):
        temperatures = np.ones(size + 1)
        if sweep < len(annealed):
            temperatures = np.maximum(1, words.totals[0] / annealed[sweep])
        elif is_extended and sweep >= options.sweeps - 2:
            temperatures /= 100  # end on the mode, not on a draw
        chain.sweep(temperatures, dice(sweep + 1))
        curve.append(chain.log_joint())
    return chain.state.tags[:-1], curve


def _pairs(known: pl.Series, folded: pl.Series, text: Sentences) -> dict[str, Array]:
    """Each bigram as one number, with the edge as word `len(known)`; -1 where a word is too rare."""
    stream = np.insert(spelling.types_of(text, known, folded).astype(np.int64), text.sentence_offsets, len(known))
    return {"pair": np.where((stream[:-1] < 0) | (stream[1:] < 0), -1, stream[:-1] * (len(known) + 1) + stream[1:])}


def _spellings(entries: pl.DataFrame) -> pl.DataFrame:
    """How many words of each tag have each feature value: a naive Bayes model for words that the sampler never saw."""
    described = spelling.features(entries["word"], spelling.FOR_UNSEEN).with_columns(entries["tag"])
    return (
        described.unpivot(index="tag", variable_name="feature")
        .group_by(pl.all())
        .len("words")
        .sort("feature", "value", "tag")
    )


def _rules(entries: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    """For each tag, one rule for the words in the lexicon, then one for the others."""
    commonest = pl.col("word").sort_by("n", descending=True, maintain_order=True).head(EXAMPLES).str.join(" ")
    clusters = entries.group_by("tag").agg(context=commonest, support=pl.col("n").sum(), score=pl.len())
    clusters = (
        pl.DataFrame({"tag": names})
        .join(clusters, on="tag", how="left", maintain_order="left")
        .with_columns(pl.col("context").fill_null(""))
    )
    return rules_table(
        clusters.with_columns(
            kind=pl.lit("lexicon"), description=pl.format("the sampler put the word in {}, with: {}", "tag", "context")
        ),
        clusters.select(
            "tag",
            kind=pl.lit("features"),
            description=pl.format("a rare word, spelt most like those in {}: {}", "tag", "context"),
        ),
    )
