"""Section 2.2: learn the best rule, apply it, and again; then fix the order in which the tagger will apply them."""

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack
from corpusdb.methods.brill.annotator import Settings, annotator_for, pack_rules
from corpusdb.methods.brill.options import Options
from corpusdb.methods.brill.rules import Rule, read_rules
from corpusdb.methods.brill.scoring import Scorer
from corpusdb.methods.brill.tagger import FIXED_RULES
from corpusdb.methods.brill.workbench import Workbench
from corpusdb.methods.common.ambiguity import Annotation, Annotator
from corpusdb.methods.common.model import LearnedModel, curve_table, rules_table
from corpusdb.methods.common.options import ClassOptions
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import dictionary_encode
from corpusdb.text.sentences import Sentences

Found = tuple[Rule, float | None, int | None]  # a rule, its score and its support


def check_pack(pack: Pack) -> None:
    pack.section("brill", Settings)
    pack_rules(pack)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    shared = ClassOptions(lexicon=options.lexicon, open_tags=options.open_tags)
    annotator = annotator_for(data, shared, options.verbs, options.morphology, options.guesser)
    given = read_rules(options.rules, annotator.tags) if options.rules else None
    text = data.sample(options.sample, options.seed)
    parts = [(text, annotator.annotate(text))]
    if options.gold:  # section 3.3: labelled sentences join the training text, with no ambiguity
        gold = data.gold(options.gold, options.gold_column, options.map, options.sample)
        parts.append((gold, _as_labelled(gold, annotator)))
    tags = sorted(
        {*annotator.tags, *(tag for _, part in parts for tags in part.classes.unique() for tag in tags.split())}
    )

    bench = Workbench(parts, tags)
    initial = bench.state.copy()
    found: list[Found] = [(rule, None, None) for rule in given or []]
    if given is None:
        found, applied = learn_rules(bench, options.freedom, options.l_tagfreedom, options.max_rules)
    else:
        applied = []
        for number, rule in enumerate(given):  # one at a time, as if they were being learned
            bench.add(number, rule)
            applied += bench.reduce(bench.of_class(rule.from_tags), options.l_tagfreedom)
    rules, (numbers, changed) = [rule for rule, _, _ in found], np.array(applied, np.int64).reshape(-1, 2).T
    fired = np.bincount(numbers, changed, len(rules))

    order: list[int] = []
    if options.mode == "best-rule-first":  # then all once more as learned, for what the named corpus did not need
        named = data.sample(options.sample, options.seed, options.order_on) if options.order_on else text
        ordering = Workbench([(named, annotator.annotate(named))], tags)
        order = [number for number, _ in _best_first(ordering, rules, options.r_tagfreedom)] + list(range(len(rules)))
    ambiguous = np.count_nonzero(initial > len(tags))
    tables = {
        "rules": rules_table(_table(found).with_columns(fired=fired), _leftovers(bench, initial), FIXED_RULES),
        "rule_order": pl.DataFrame({"rule": np.array(order, np.int32) + 1}).with_row_index("step", 1),
        "learning_curve": curve_table("ambiguous tokens left", (ambiguous - np.cumsum(fired)).tolist()),
    }
    frequencies = np.bincount(bench.state, minlength=len(tags))[: len(tags)].tolist()
    return annotator.learned(
        tables, tags, mode=options.mode, freedom=options.r_tagfreedom, frequencies=frequencies, tag_map=options.map
    )


def learn_rules(
    bench: Workbench, freedom: int, l_tagfreedom: int, limit: int
) -> tuple[list[Found], list[tuple[int, int]]]:
    """The rules in order; and each application's rule and number of tokens."""
    scorer, found, applied = Scorer(bench, freedom, l_tagfreedom), list[Found](), []
    while len(found) < limit and (best := scorer.best()):
        key, tag, score, support = best
        bench.rules[key] = len(found), tag
        found.append((bench.rule_of(key, tag), score, support))
        applied += bench.reduce(bench.of_class(found[-1][0].from_tags), l_tagfreedom, scorer.count)
    return found, applied


def _best_first(bench: Workbench, rules: list[Rule], freedom: int) -> list[tuple[int, int]]:
    for number, rule in enumerate(rules):
        bench.add(number, rule)
    return bench.reduce(bench.ambiguous(), freedom)


def _as_labelled(gold: Sentences, annotator: Annotator) -> Annotation:
    """A token with no gold tag keeps its class."""
    numbers, tags = dictionary_encode(gold.input_columns["gold"].fill_null(""))
    labels, usual = pl.Series(tags, dtype=pl.String).str.replace_all(" ", "_"), annotator.annotate(gold)
    if 2 * labels.is_in(annotator.tags).to_numpy()[numbers].sum() < len(gold.input_columns["gold"].drop_null()):
        raise UsageError(f"the gold tags ({' '.join(labels[:5])} …) are not the lexicon's. Use --gold-column or --map.")
    ids = np.where((labels == "").to_numpy()[numbers], usual.ids, len(usual.classes) + numbers)
    return Annotation(
        ids, pl.concat([usual.classes, labels.rename("tags")]), usual.stages.extend_constant(None, len(labels))
    )


def _table(found: list[Found]) -> pl.DataFrame:
    rows = [
        (r.template, f"{r.template} = {r.value}", r.from_tags, r.tag, str(r), score, support)
        for r, score, support in found
    ]
    texts = dict.fromkeys(["kind", "context", "from_tags", "tag", "description"], pl.String)
    return pl.DataFrame(rows, pl.Schema(texts | {"score": pl.Float64(), "support": pl.Float64()}), orient="row")


def _leftovers(bench: Workbench, initial: np.ndarray) -> pl.DataFrame:
    """For each class, the tag that the rules gave it most often in training."""
    ends = pl.DataFrame({"class": initial, "end": bench.state}).filter(
        pl.col("class") > len(bench.tags), pl.col("end") < len(bench.tags)
    )
    ends = ends.group_by("class", "end").len("support").sort("class", -pl.col("support").cast(pl.Int64), "end")
    ends = ends.unique("class", keep="first", maintain_order=True)
    rows = ends.select("support", kind=pl.lit("leftover"))
    rows = rows.with_columns(
        from_tags=pl.Series(bench.classes).gather(ends["class"]), tag=pl.Series(bench.tags).gather(ends["end"])
    )
    return rows.with_columns(
        description=pl.format("no rule applies: {} takes {}, its commonest outcome in training", "from_tags", "tag")
    )
