"""Training (section 3): count the windows, then share each one's count among its tags until the shares settle.

The counting and the equations are the queries in `sql/window/`.
"""

import itertools
from functools import partial

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.methods.common import counting
from corpusdb.methods.common.ambiguity.sources import MAX_FORMS, build_lookup
from corpusdb.methods.common.model import LearnedModel, curve_table, rules_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.window.classes import Size, Windows, WordClasses
from corpusdb.methods.window.decision import FIXED_RULES, Decider
from corpusdb.methods.window.options import Options
from corpusdb.methods.window.overrides import read_overrides
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import Sentences

MAX_CLASSES = 5_000  # so that a window fits in a 64-bit number
MIN_SHARE_MOVED = 0.005  # iterating stops once it moves less than this share of the tokens to another tag
MIN_RULE_SUPPORT = 1  # in tokens. A smaller count still decides, but is not listed as a rule of its own.
BYTES_PER_WINDOW = 1_000  # its counts under all fallback windows, and its rules as text
PROBE_TOKENS = 400_000  # the sample from which the number of distinct windows is estimated
GROWTH_DISCOUNT = 0.85  # new windows come more slowly in a large corpus than in that sample


def learn(data: TrainingData, options: Options) -> LearnedModel:
    """Estimate the effective counts for the window, and for each smaller one that it can fall back to."""
    size = Size(options.left, options.right)
    lookup = build_lookup(data, options)
    classes = WordClasses.of(lookup, _commonest_words(data, options.word_classes))
    overrides = read_overrides(options.overrides, classes, size)
    _check_memory(data, classes, size)

    db = data.db
    counting.tally(data, "window_counts", partial(_window_columns, classes, size))
    db.put("class_tags", _class_tags_table(classes))
    db.serial()  # the effective counts are floating-point sums

    sizes = _fallback_order(size) if options.fallback else [size]
    counts = []
    rules: list[pl.DataFrame] = []
    curves = []
    for level, narrowed in enumerate(sizes):
        _narrow_windows(db, classes, narrowed)
        curves.append(estimate_counts(db, options.iterations))
        level_counts = db.table("effective_counts").select("context", "tag", "n", level=level)
        counts.append(_with_rule_numbers(level_counts, earlier_rules=sum(map(len, rules))))
        rules.append(_count_rules(level_counts, classes, narrowed))

    override_rules = overrides.select("context", "description", kind=pl.lit("override"), tag="tag_name")
    tables = {
        "classes": classes.table,
        "effective_counts": pl.concat(counts),
        "overrides": overrides.select("window", "tag"),
        "rules": rules_table(*rules, override_rules, FIXED_RULES),
        "learning_curve": curve_table("share of tokens moved", curves[0]),  # of the full window
    }
    model = lookup.to_model(tables, lookup.tags, sizes=[tuple(level_size) for level_size in sizes])
    model.tables["windows"] = _decisions_table(db.table("window_counts"), Decider(model))
    return model


def estimate_counts(db: Database, iterations: int) -> list[float]:
    """Share each window's count among its tags until the shares settle (equations 11 and 10).

    Reads the tables `narrowed` and `class_tags`, and makes `effective_counts`. Returns the share of the tokens that
    each iteration moved to another tag.
    """
    db.materialise("effective_counts", "window/initial_counts")
    shares_moved = []
    for _ in range(iterations):
        db.materialise("effective_counts", "window/reestimate")
        shares_moved.append(db.value("window/change"))
        if shares_moved[-1] < MIN_SHARE_MOVED:
            break
    return shares_moved


def _commonest_words(data: TrainingData, count: int) -> list[str]:
    if count == 0:
        return []
    counting.count_vocabulary(data, MAX_FORMS)
    return counting.words_by_frequency(data.db).head(count).to_list()


def _window_columns(classes: WordClasses, size: Size, text: Sentences) -> dict[str, Array]:
    return classes.windows(size, text)._asdict()


def _class_tags_table(classes: WordClasses) -> pl.DataFrame:
    """One row per class and tag of that class, with the class's number of tags."""
    class_ids, tag_ids = np.nonzero(classes.membership(classes.lookup.tags))
    return pl.DataFrame({"class": class_ids, "tag": tag_ids}).with_columns(size=pl.len().over("class"))


def _narrow_windows(db: Database, classes: WordClasses, size: Size) -> None:
    """Make the table `narrowed`: the counts of the windows of this size, added up from those of the full ones."""
    db.materialise("narrowed", "window/narrowed", left=len(classes) ** size.left, right=len(classes) ** size.right)


def _fallback_order(full: Size) -> list[Size]:
    """Every size up to the full one (figure 4): wider windows first, then the more balanced, then those to the left."""
    sizes = [Size(left, right) for left, right in itertools.product(range(full.left + 1), range(full.right + 1))]
    return sorted(sizes, key=lambda size: (-size.width, abs(size.left - size.right), -size.left))


def _check_memory(data: TrainingData, classes: WordClasses, size: Size) -> None:
    """Refuse a window whose counts would not fit in memory, before the corpus is counted."""
    has_too_many_classes = len(classes) > MAX_CLASSES
    windows = min(data.tokens, len(classes) ** size.width)  # the worst case
    if windows * BYTES_PER_WINDOW > data.memory and not has_too_many_classes:
        windows = min(windows, _estimate_distinct_windows(data, classes, size))
    if windows * BYTES_PER_WINDOW > data.memory or has_too_many_classes:
        raise UsageError(
            f"a ({size.left},{size.right}) window over {len(classes):,} classes is too large for memory: "
            f"about {windows:,} distinct windows. Use a smaller window or fewer --word-classes, "
            "or raise --memory-limit."
        )


def _estimate_distinct_windows(data: TrainingData, classes: WordClasses, size: Size) -> int:
    """Extrapolate by Heaps' law, from how their number grows between half of a small sample and all of it."""
    probe = pl.DataFrame(_window_columns(classes, size, data.sample(PROBE_TOKENS, seed=0)))
    in_half = probe.head(len(probe) // 2).n_unique()
    in_whole = probe.n_unique()
    exponent = GROWTH_DISCOUNT * np.log2(in_whole / max(1, in_half))
    return int(in_whole * (data.tokens / len(probe)) ** exponent)


def _with_rule_numbers(counts: pl.DataFrame, earlier_rules: int) -> pl.DataFrame:
    """Add to each of one level's effective counts its `rule` among those of `_count_rules`."""
    is_listed = pl.col("n") >= MIN_RULE_SUPPORT
    number = pl.when(is_listed).then(is_listed.cum_sum()).otherwise(is_listed.sum() + 1)
    return counts.with_columns(rule=(earlier_rules + number).cast(pl.Int32))


def _count_rules(counts: pl.DataFrame, classes: WordClasses, size: Size) -> pl.DataFrame:
    """A rule for each of one level's effective counts, with its context and tag written out. Tiny counts share one."""
    kind = f"({size.left},{size.right})"
    counts = counts.with_columns(score=pl.col("n") / pl.col("n").sum().over("context"))
    listed = counts.filter(pl.col("n") >= MIN_RULE_SUPPORT)
    left_sides, right_sides = np.divmod(listed["context"].to_numpy(), len(classes) ** size.right)
    contexts = classes.left_names(left_sides, size) + " _ " + classes.right_names(right_sides, size)
    rules = listed.select(
        "score",
        kind=pl.lit(kind),
        context=contexts.str.strip_chars(),
        tag=pl.Series(classes.lookup.tags).gather(listed["tag"]),
        support="n",
    )
    description = pl.format("in the window [{}], {} has the highest count of the word's tags", "context", "tag")
    rules = rules.with_columns(description=description)
    if len(listed) == len(counts):
        return rules
    rest = f"in its {kind} window, each of the word's tags has a count of less than one token: the highest is taken"
    return pl.concat([rules, pl.DataFrame({"kind": [kind], "description": [rest]})], how="diagonal")


def _decisions_table(window_counts: pl.DataFrame, decider: Decider) -> pl.DataFrame:
    """The view `windows`: every window of the corpus, and what the tagger does there."""
    counts = window_counts.sort("left_side", "right_side", "centre")
    windows = Windows(*(counts[name].to_numpy() for name in Windows._fields))
    decisions = decider.decide(windows)
    classes = decider.classes
    return pl.DataFrame(
        {
            "left_context": classes.left_names(windows.left_side, decider.size),
            "class": classes.table["name"].gather(windows.centre),
            "right_context": classes.right_names(windows.right_side, decider.size),
            "n": counts["n"],
            "tag": pl.Series(decider.tags).gather(decisions.tags),
            "rule": decisions.rule,
        }
    )
