"""Section 3: count the windows, then share each one's count among its tags until the shares settle."""

import itertools
from functools import partial

import numpy as np
import polars as pl

from corpusdb.errors import InputError, UsageError
from corpusdb.methods.common import ambiguity, counting
from corpusdb.methods.common.model import LearnedModel, curve_table, rules_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.window.classes import BETWEEN, WordClasses
from corpusdb.methods.window.options import Options
from corpusdb.methods.window.tagger import ANY, FIXED_RULES, Tagger
from corpusdb.store.database import Database
from corpusdb.text.smallfiles import read_lines

MAX_CLASSES = 5_000  # so that a window is a 64-bit number
SETTLED = 0.005  # iterating stops once it moves less than this share of the corpus
BYTES_PER_WINDOW = 1_000  # its counts under all fallback windows, and its rules as text
PROBE_TOKENS = 400_000


def learn(data: TrainingData, options: Options) -> LearnedModel:
    annotator, db = ambiguity.annotator_for(data, options), data.db
    if options.word_classes:
        counting.count_vocabulary(data, ambiguity.MAX_FORMS)
    classes = WordClasses.of(
        annotator,
        db.table("words").sort("id")["word"][: options.word_classes].to_list() if options.word_classes else [],
    )
    overrides = _read_overrides(options, classes, annotator.tags)
    _check_memory(data, options, classes)
    counting.tally(data, "window_counts", partial(classes.windows, options.left, options.right))

    members = np.nonzero(ambiguity.membership(classes.table["tags"].to_list(), annotator.tags))
    db.put(
        "class_tags", pl.DataFrame({"class": members[0], "tag": members[1]}).with_columns(size=pl.len().over("class"))
    )
    db.serial()
    sizes, counts, rules, curves = _fallback_order(options), [], [], []
    for level, (left, right) in enumerate(sizes):
        db.materialise("narrowed", "window/narrowed", left=len(classes) ** left, right=len(classes) ** right)
        curves.append(estimate_counts(db, options.iterations))
        counts.append(db.table("effective_counts").select("context", "tag", "n", level=level))
        rules.append(_rules(counts[-1], classes, annotator.tags, left, right))
    tables = {
        "classes": classes.table,
        "effective_counts": pl.concat(counts),
        "overrides": overrides.select("window", "tag"),
        "rules": rules_table(
            *rules, overrides.select("context", "description", kind=pl.lit("override"), tag="name"), FIXED_RULES
        ),
        "learning_curve": curve_table("share of tokens moved", curves[0]),
    }
    model = annotator.learned(tables, annotator.tags, sizes=sizes)
    model.tables["windows"] = _decisions(db.table("window_counts"), Tagger(model))
    return model


def estimate_counts(db: Database, iterations: int) -> list[float]:
    """Equations 11 and 10, from the tables `narrowed` and `class_tags`. Returns how much each iteration moved."""
    db.materialise("effective_counts", "window/initial_counts")
    moved: list[float] = []
    while len(moved) < iterations and (not moved or moved[-1] >= SETTLED):
        db.materialise("effective_counts", "window/reestimate")
        moved.append(db.value("window/change"))
    return moved


def _fallback_order(options: Options) -> list[tuple[int, int]]:
    """Figure 4: wider windows first, then the more balanced, then those that look left."""
    sizes = itertools.product(range(options.left + 1), range(options.right + 1))
    return sorted(sizes, key=lambda size: (-sum(size), abs(size[0] - size[1]), -size[0]))[
        : None if options.fallback else 1
    ]


def _check_memory(data: TrainingData, options: Options, classes: WordClasses) -> None:
    """If the worst case does not fit, see how distinct windows grow in a small sample, and extrapolate."""
    windows = min(data.tokens, len(classes) ** (options.left + options.right + 1))
    if windows * BYTES_PER_WINDOW > data.memory and len(classes) <= MAX_CLASSES:
        probe = pl.DataFrame(classes.windows(options.left, options.right, data.sample(PROBE_TOKENS, 0)))
        half, whole = probe.head(len(probe) // 2).n_unique(), probe.n_unique()
        # Growth slows as a corpus grows, hence the discount on its exponent.
        windows = min(windows, int(whole * (data.tokens / len(probe)) ** (0.85 * np.log2(whole / max(1, half)))))
    if windows * BYTES_PER_WINDOW > data.memory or len(classes) > MAX_CLASSES:
        raise UsageError(
            f"a ({options.left},{options.right}) window over {len(classes):,} classes is too large for "
            f"memory: about {windows:,} "
            "distinct windows. Use a smaller window or fewer --word-classes, or raise --memory-limit."
        )


def _rules(counts: pl.DataFrame, classes: WordClasses, tags: list[str], left: int, right: int) -> pl.DataFrame:
    before, after = np.divmod(counts["context"].to_numpy(), len(classes) ** right)
    context = (classes.written(before, left, True) + " _ " + classes.written(after, right, False)).str.strip_chars()
    rules = counts.select(
        support="n", score=pl.col("n") / pl.col("n").sum().over("context"), kind=pl.lit(f"({left},{right})")
    )
    rules = rules.with_columns(context=context, tag=pl.Series(tags).gather(counts["tag"]))
    return rules.with_columns(
        description=pl.format("in the window [{}], {} has the highest count of the word's tags", "context", "tag")
    )


def _decisions(counts: pl.DataFrame, tagger: Tagger) -> pl.DataFrame:
    """The view `windows`: every window of the corpus, and what the tagger does there."""
    counts, classes = counts.sort(pl.all()), tagger.classes
    before, centre, after = (counts[name].to_numpy() for name in ("left_side", "centre", "right_side"))
    tags, rules = tagger.decide(before, centre, after)
    return pl.DataFrame(
        {
            "left_context": classes.written(before, tagger.left, True),
            "class": classes.table["name"].gather(centre),
            "right_context": classes.written(after, tagger.right, False),
            "n": counts["n"],
            "tag": pl.Series(tagger.model.tags).gather(tags),
            "rule": rules,
        }
    )


def _read_overrides(options: Options, classes: WordClasses, tags: list[str]) -> pl.DataFrame:
    """A line is `LEFT<TAB>CLASS<TAB>RIGHT<TAB>TAG`, written as in the view `windows`; * is any class."""
    numbers, rows = {name: n for n, name in enumerate(classes.table["name"])} | {"*": ANY}, []
    for line, text in enumerate(read_lines(options.overrides) if options.overrides else [], 1):
        fields = [field.strip() for field in text.split("\t")]
        if not text.strip() or (text.startswith("#") and len(fields) == 1):
            continue
        if len(fields) != 4:
            raise InputError(
                options.overrides, line, "write the left context, class, right context and tag, with tabs between."
            )
        window = []
        for field, size in zip(fields, (options.left, 1, options.right), strict=False):
            names = (
                ["*"] * size
                if field == "*"
                else [" ".join(sorted(name.split())) for name in field.split(BETWEEN) if name]
            )
            if len(names) != size or not set(names) <= numbers.keys():
                raise InputError(
                    options.overrides,
                    line,
                    f'"{field}" is not {size} of this model\'s classes. Copy it from the view windows.',
                )
            window += [numbers[name] for name in names]
        if window[options.left] == ANY or fields[3] not in classes.table["tags"][window[options.left]].split():
            raise InputError(
                options.overrides, line, f'"{fields[3]}" is not in the class "{fields[1]}". Choose one of its tags.'
            )
        context = f"{fields[0]} _ {fields[2]}".strip()
        rows.append(
            (
                window,
                tags.index(fields[3]),
                fields[3],
                context,
                f"your override: {fields[1]} in the window [{context}] is {fields[3]}",
            )
        )
    texts = dict.fromkeys(["name", "context", "description"], pl.String())
    return pl.DataFrame(rows, pl.Schema({"window": pl.List(pl.Int64), "tag": pl.Int64(), **texts}), orient="row")
