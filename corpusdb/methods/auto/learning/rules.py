"""The student's weightiest features as rules in plain words, and as conditions that SQL can look for.

The rules are for people to read. Tagging uses all the weights, and no rule.
"""

import polars as pl

from corpusdb.methods.auto.features import GROUP
from corpusdb.methods.auto.layout import GROUP_PAIR
from corpusdb.methods.auto.wording import Condition, Wording
from corpusdb.methods.common.model import rules_table

MAX_RULES = 2_000
MIN_WINS = 2  # training tokens that meet a rule's condition and have its tag
DOMINANT_SHARE = 0.7  # of a class's tokens, from which a word is as good as the whole class
SCORE_DIGITS = 3
_KEYS = list(Condition._fields)


def rule_tables(weights: pl.DataFrame, wording: Wording, forms: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Four of the model's tables, from `weights.to_table` and some common `forms`, which have a column a feature.

    They are `rules`; `rule_conditions`, the traits that a token and its neighbour need to meet each rule; `traits`,
    which forms have those; and `weights`, in which the lines that became rules have their numbers. A trait is a feature
    with a value, such as "suffix2=ly".
    """
    weights = weights.with_row_index("line")
    chosen = _without_repeats_of_classes(_weightiest(weights), forms)
    rules = _worded(chosen, wording)
    conditions = _conditions(rules)
    numbered = weights.join(rules.select("line", "rule"), on="line", how="left", maintain_order="left")
    description = pl.format("{} is likelier {} than {}", "context", "tag", "rival")
    described = rules.select("context", "tag", "support", "score", kind="feature", description=description)
    return {
        "rules": rules_table(described),
        "rule_conditions": conditions,
        "traits": _traits(forms, conditions),
        "weights": numbered.drop("line", "wins"),
    }


def _weightiest(weights: pl.DataFrame) -> pl.DataFrame:
    """For each feature of a word or the one next to it: the tag that it most favours, and the `rival` it least does."""
    # What a word is in itself only repeats the lexicon, and the vaguer features overlap with these.
    feature = pl.col("feature")
    is_suffix = feature.is_in(["suffix2", "suffix3", "suffix4"])
    is_notable_shape = (feature == "shape") & (pl.col("value") != "x")
    is_about_neighbour = (pl.col("offset") != 0) & feature.is_in(["word", "class", "treebank class", GROUP_PAIR])
    readable = weights.filter(pl.col("offset").abs() <= 1, is_suffix | is_notable_shape | is_about_neighbour)

    ranked = readable.sort("weight", descending=True, maintain_order=True)
    ranked = ranked.with_columns(rival=pl.col("tag").last().over(_KEYS), least=pl.col("weight").last().over(_KEYS))
    best = ranked.filter(pl.col("weight") > 0, pl.col("least") < 0, pl.col("wins") >= MIN_WINS)
    best = best.unique(_KEYS, keep="first", maintain_order=True)
    best = best.with_columns(margin=pl.col("weight") - pl.col("least"))
    importance = pl.col("margin") * pl.col("wins").log1p()
    return best.sort(importance, descending=True, maintain_order=True).head(MAX_RULES)


def _without_repeats_of_classes(chosen: pl.DataFrame, forms: pl.DataFrame) -> pl.DataFrame:
    """A rule about a word that is most of its class, as "the" is of its own, repeats that class's."""
    about_classes = chosen.filter(feature="class").select(
        "offset", "tag", pl.col("value").alias("class"), class_support="support"
    )
    class_of_word = forms.select("class", value="word").unique()
    about_words = chosen.filter(feature="word").join(class_of_word, on="value")
    repeats = about_words.join(about_classes, on=["class", "offset", "tag"])
    repeats = repeats.filter(pl.col("support") >= DOMINANT_SHARE * pl.col("class_support"))
    return chosen.join(repeats, on="line", how="anti", maintain_order="left")


def _worded(chosen: pl.DataFrame, wording: Wording) -> pl.DataFrame:
    """Add each rule's `context` in words, its number and its `score`. Of those that read alike, keep the first."""
    contexts = [wording.as_context(Condition(*keys)) for keys in chosen.select(_KEYS).iter_rows()]
    rules = chosen.with_columns(context=pl.Series(contexts, dtype=pl.String))
    rules = rules.unique("context", keep="first", maintain_order=True).with_row_index("rule", 1)
    score = pl.col("margin").cast(pl.Float64).round(SCORE_DIGITS)
    return rules.with_columns(pl.col("rule").cast(pl.Int32), score=score)


def _conditions(rules: pl.DataFrame) -> pl.DataFrame:
    """For each rule, the token's `own` trait, and the `other` one of the token on some `side`. Either may be null."""
    is_pair = pl.col("feature") == GROUP_PAIR
    is_about_itself = pl.col("offset") == 0
    trait = pl.format("{}={}", "feature", "value")
    return rules.select(
        "rule",
        "tag",
        own=pl.when(is_pair).then(f"{GROUP}=" + pl.col("value")).when(is_about_itself).then(trait),
        side="offset",
        other=pl.when(is_pair).then(f"{GROUP}=" + pl.col("neighbour")).when(~is_about_itself).then(trait),
    )


def _traits(forms: pl.DataFrame, conditions: pl.DataFrame) -> pl.DataFrame:
    """One row per form and trait that some condition asks about."""
    values = forms.unpivot(index="form", variable_name="feature")
    traits = values.select("form", trait=pl.format("{}={}", "feature", "value"))
    asked = pl.concat([conditions["own"], conditions["other"]])
    return traits.filter(pl.col("trait").is_in(asked.implode()))
