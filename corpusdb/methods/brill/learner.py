"""Training (section 2.2): learn the best rule, apply it, and repeat. Then fix the order of the rules for tagging."""

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack
from corpusdb.methods.brill.ambiguous_text import AmbiguousText, Part
from corpusdb.methods.brill.annotator import initial_state_annotator
from corpusdb.methods.brill.candidates import Candidates, ScoredRule
from corpusdb.methods.brill.options import Options
from corpusdb.methods.brill.pack_files import PackFiles
from corpusdb.methods.brill.reduction import Application, Reducer
from corpusdb.methods.brill.rules import Rule, read_rules
from corpusdb.methods.brill.tagger import FIXED_RULES, LEFTOVER
from corpusdb.methods.common.ambiguity.lookup import ClassLookup, TokenClasses
from corpusdb.methods.common.counting import count_array
from corpusdb.methods.common.model import LearnedModel, curve_table, rules_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.text.sentences import Sentences

MIN_KNOWN_GOLD_SHARE = 0.5  # of the gold tokens, those whose tag the lexicon has; fewer mean another tag set
TAGS_IN_MESSAGE = 5
_RULE_SCHEMA = pl.Schema(
    {
        "kind": pl.String(),
        "context": pl.String(),
        "from_tags": pl.String(),
        "tag": pl.String(),
        "description": pl.String(),
        "score": pl.Float64(),
        "support": pl.Float64(),
    }
)


def check_pack(pack: Pack) -> None:
    PackFiles.read(pack)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    """Learn rules from a sample, or take those of `--rules`. Either way, the sample shows what they leave undecided."""
    lookup = initial_state_annotator(data, options)
    given_rules = read_rules(options.rules, lookup.tags) if options.rules else None
    sample = _classified(data.sample(options.sample, options.seed), lookup)
    parts = [sample]
    if options.gold:
        gold = data.gold(options.gold, options.gold_column, options.map, options.sample)
        parts.append(_disambiguated(gold, lookup))
    tags = _all_tags(lookup, parts)

    text = AmbiguousText(parts, tags)
    initial_classes = text.class_of_token.copy()
    ambiguous_count = len(text.ambiguous(text.all_tokens()))
    if given_rules is None:
        scored, applications = _learn_rules(text, options)
    else:
        scored, applications = _replay_rules(text, given_rules, options)
    fired = _tokens_changed(applications, len(scored))

    order: list[int] = []
    if options.mode == "best-rule-first":
        if options.order_on:
            sample = _classified(data.sample(options.sample, options.seed, options.order_on), lookup)
        rules = [found.rule for found in scored]
        order = _best_first_order(AmbiguousText([sample], tags), rules, options.r_tagfreedom)

    tables = {
        "rules": rules_table(_rule_rows(scored, fired), _leftover_rows(text, initial_classes), FIXED_RULES),
        "rule_order": pl.DataFrame({"rule": np.array(order, np.int32) + 1}).with_row_index("step", 1),
        "learning_curve": curve_table("ambiguous tokens left", (ambiguous_count - np.cumsum(fired)).tolist()),
    }
    return lookup.to_model(
        tables,
        tags,
        mode=options.mode,
        freedom=options.r_tagfreedom,
        frequencies=_tag_frequencies(text),
        tag_map=options.map,
    )


def _learn_rules(text: AmbiguousText, options: Options) -> tuple[list[ScoredRule], list[Application]]:
    """Steps 1 to 7: take the rule with the highest score and apply it, until no score is positive."""
    candidates = Candidates(text, options.freedom, options.l_tagfreedom)
    reducer = Reducer(text, options.l_tagfreedom, candidates)
    learned: list[ScoredRule] = []
    while len(learned) < options.max_rules:
        best = candidates.best()
        if best is None:
            break
        learned.append(best)
        reducer.add_and_reduce(best.rule)
    return learned, reducer.applications


def _replay_rules(
    text: AmbiguousText, rules: list[Rule], options: Options
) -> tuple[list[ScoredRule], list[Application]]:
    """Apply a user's rules one at a time, as if they were being learned."""
    reducer = Reducer(text, options.l_tagfreedom)
    for rule in rules:
        reducer.add_and_reduce(rule)
    return [ScoredRule(rule) for rule in rules], reducer.applications


def _best_first_order(text: AmbiguousText, rules: list[Rule], freedom: int) -> list[int]:
    """The turns that the rules take in the mode best-rule-first (section 2.3), as indices into `rules`.

    The paper works this order out anew on each text. Here it is fixed, so that a sentence's tags do not depend on
    the rest of its shard. At the end every rule gets one more turn, for whatever this text did not need.
    """
    reducer = Reducer(text, freedom)
    for rule in rules:
        reducer.add(rule)
    reducer.reduce(text.all_tokens())
    return [*(application.rule for application in reducer.applications), *range(len(rules))]


def _classified(text: Sentences, lookup: ClassLookup) -> Part:
    return Part(text, lookup.classify(text))


def _disambiguated(gold: Sentences, lookup: ClassLookup) -> Part:
    """Labelled sentences as training text (section 3.3): a token's class is its gold tag alone, if it has one."""
    gold_tags = gold.input_columns["gold"]
    label_of_token, distinct = dictionary_encode(gold_tags.fill_null(""))
    labels = pl.Series("tags", distinct, pl.String).str.replace_all(" ", "_")  # a space would make two tags of one
    is_known = labels.is_in(lookup.tags).to_numpy()[label_of_token]
    if is_known.sum() < MIN_KNOWN_GOLD_SHARE * len(gold_tags.drop_null()):
        examples = " ".join(labels.head(TAGS_IN_MESSAGE))
        raise UsageError(f"the gold tags ({examples} …) are not the lexicon's. Use --gold-column or --map.")

    usual = lookup.classify(gold)
    has_label = (labels != "").to_numpy()[label_of_token]
    with_labels = TokenClasses(
        rows=np.where(has_label, len(usual.classes) + label_of_token, usual.rows),
        classes=pl.concat([usual.classes, labels]),
        stages=usual.stages.extend_constant(None, len(labels)),
    )
    return Part(gold, with_labels)


def _all_tags(lookup: ClassLookup, parts: list[Part]) -> list[str]:
    """The look-up's tags, and any others that the gold sentences bring."""
    tags = set(lookup.tags)
    for part in parts:
        for ambiguity_class in part.found.classes.unique():
            tags.update(ambiguity_class.split())
    return sorted(tags)


def _tokens_changed(applications: list[Application], rule_count: int) -> Array:
    """For each rule, how many tokens it changed in all its turns."""
    totals = np.zeros(rule_count, np.int64)
    for application in applications:
        totals[application.rule] += application.token_count
    return totals


def _tag_frequencies(text: AmbiguousText) -> list[int]:
    """For each tag, how many tokens have it as their only one."""
    tags = text.class_of_token[text.unambiguous(text.all_tokens())]
    return count_array((len(text.tags),), [tags]).tolist()


def _rule_rows(scored: list[ScoredRule], fired: Array) -> pl.DataFrame:
    rows = [
        {
            "kind": rule.template,
            "context": rule.context,
            "from_tags": rule.from_tags,
            "tag": rule.tag,
            "description": str(rule),
            "score": score,
            "support": support,
        }
        for rule, score, support in scored
    ]
    return pl.DataFrame(rows, _RULE_SCHEMA).with_columns(fired=fired)


def _leftover_rows(text: AmbiguousText, initial_classes: Array) -> pl.DataFrame:
    """A rule for the words of each class that no other rule settles: the tag that the rules gave it most often."""
    tokens = pl.DataFrame({"class": initial_classes, "outcome": text.class_of_token})
    settled = tokens.filter(pl.col("class") > text.edge_class, pl.col("outcome") < text.edge_class)
    outcomes = settled.group_by("class", "outcome").len("support")
    ranked = outcomes.sort("class", "support", "outcome", descending=[False, True, False])
    commonest = ranked.unique("class", keep="first", maintain_order=True)
    rows = commonest.select("support", kind=pl.lit(LEFTOVER)).with_columns(
        from_tags=pl.Series(text.classes).gather(commonest["class"]),
        tag=pl.Series(text.tags).gather(commonest["outcome"]),
    )
    description = pl.format("no rule applies: {} takes {}, its commonest outcome in training", "from_tags", "tag")
    return rows.with_columns(description=description)
