"""The window model's weights as rules in plain words, and as conditions that SQL can look for."""

import re

import polars as pl

from corpusdb.methods.auto.features import CASE_MARKS, OTHER
from corpusdb.methods.common.model import rules_table
from corpusdb.text.sentences import EDGE

MAX_RULES, MAX_TRAIT_FORMS = 2_000, 50_000
MIN_WINS = 2  # training tokens that meet a rule's condition and have its tag
TWIN_SHARE = 0.7
_KEYS = ["feature", "offset", "value", "neighbour"]
_WHERE = {-2: "two words after", -1: "after", 1: "before", 2: "two words before"}
_EDGES = {-2: "as the first or second word", -1: "at the start of a sentence", 1: "at the end of a sentence"}
_SHAPES = {
    "x": "a word in lower case",
    "Xx": "a capitalised word",
    "X": "a single capital letter",
    "XX": "a word in capitals",
    "9": "a number in digits",
    "x-x": "a hyphenated word",
}
_NOUNS = {
    "word": '"{}"',
    "spelling": "the word {}",
    "treebank class": "a word that the treebank tags {}",
    "profile": "a word that is {}",
    "capitals": "a word that the corpus capitalises {}",
    "dictionary": "a word that the dictionary {}",
    "prefix": "a word starting with {}-",
} | {f"suffix{size}": "a word ending in -{}" for size in (1, 2, 3, 4)}


class Wording:
    """`states` has each state of the pack with its description. A model from before they were stored has none."""

    def __init__(self, states: pl.DataFrame | None) -> None:
        self.states = {} if states is None else dict(states.select("state", "description").iter_rows())

    def thing(self, feature: str, value: str) -> str:
        """The words that have this value, as a noun phrase."""
        if feature == "shape":
            pattern = value.replace("XX", "AB").replace("X", "A").replace("x", "bc").replace("9", "12")
            return _SHAPES.get(value) or (f'"{value}"' if pattern == value else f'a word shaped like "{pattern}"')
        if feature in _NOUNS:
            return _NOUNS[feature].format(value) if value else "a word of no known kind"
        if value.startswith("'"):
            return f'"{value[1:-1]}"'
        mark = next((mark for mark in CASE_MARKS if mark and value.endswith(mark)), "")
        if (value := value.removesuffix(mark)) in (OTHER, "?"):
            return f"a less common word{mark}"
        names = [self.states.get(state, f"word tagged {state}") for state in value.split()]
        kinds = [name if re.match(r'"|an? |the ', name) else f"a{'n' * (name[0] in 'aeiou')} {name}" for name in names]
        return (kinds[0] if len(kinds) == 1 else f"a word that can be {' or '.join(kinds)}") + mark

    def place(self, feature: str, offset: int, value: str) -> str:
        if value == EDGE:
            return _EDGES.get(offset, "as the last or last but one word")
        return f"{_WHERE[offset]} {self.thing(feature, value)}"

    def parts(self, feature: str, offset: int, value: str, neighbour: str | None) -> tuple[str, str]:
        """Where a word stands, which may be left open, and what it is."""
        if feature == "groups":
            return self.place("group", offset, neighbour or ""), self.thing("group", value)
        if feature == "group and place":
            return neighbour or "", self.thing("group", value)
        return (self.place(feature, offset, value), "a word") if offset else ("", self.thing(feature, value))

    def condition(self, feature: str, offset: int, value: str, neighbour: str | None) -> str:
        where, what = self.parts(feature, offset, value, neighbour)
        return f"it stands {where}" if what == "a word" else f"it is {what} {where}".strip()


def rules(weights: pl.DataFrame, wording: Wording, forms: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """`rules`, their conditions, the `traits` of `forms` (a column a feature) that they ask about, and `weights`."""
    weights = weights.with_row_index()
    best = _without_twins(_weightiest(weights), forms)
    parts = [wording.parts(*row) for row in best.select(_KEYS).iter_rows()]
    best = best.with_columns(
        context=pl.Series([f"{where}, {what}".removeprefix(", ") for where, what in parts], dtype=pl.String)
    )
    best = best.unique("context", keep="first", maintain_order=True).with_row_index("rule", 1)
    best = best.with_columns(pl.col("rule").cast(pl.Int32), score=pl.col("margin").cast(pl.Float64).round(3))
    description = pl.format("{} is likelier {} than {}", "context", "tag", "rival")
    is_pair, trait = pl.col("feature") == "groups", pl.format("{}={}", "feature", "value")
    conditions = best.select(
        "rule",
        "tag",
        own=pl.when(is_pair).then("group=" + pl.col("value")).when(pl.col("offset") == 0).then(trait),
        side="offset",
        other=pl.when(is_pair).then("group=" + pl.col("neighbour")).when(pl.col("offset") != 0).then(trait),
    )
    traits = forms.unpivot(index="form").select("form", trait=pl.format("{}={}", "variable", "value"))
    numbered = weights.join(best.select("index", "rule"), on="index", how="left", maintain_order="left")
    return {
        "rules": rules_table(
            best.select("context", "tag", "support", "score", kind="feature", description=description)
        ),
        "rule_conditions": conditions,
        "traits": traits.filter(pl.col("trait").is_in(pl.concat([conditions["own"], conditions["other"]]).implode())),
        "weights": numbered.drop("index", "wins"),
    }


def _without_twins(best: pl.DataFrame, forms: pl.DataFrame) -> pl.DataFrame:
    """A rule about a word that is most of its class, as "the" is of its own, repeats that class's."""
    classes = best.filter(feature="class").select("offset", "tag", **{"class": "value", "whole": "support"})
    words = best.filter(feature="word").join(forms.select("class", value="word").unique(), on="value")
    twins = words.join(classes, on=["class", "offset", "tag"]).filter(pl.col("support") >= TWIN_SHARE * pl.col("whole"))
    return best.join(twins, on="index", how="anti", maintain_order="left")


def _weightiest(weights: pl.DataFrame) -> pl.DataFrame:
    """For each feature of a word or the one next to it: the tag that it most speaks for, and the one most against."""
    # What a word is in itself only repeats the lexicon, and the vaguer features overlap with these.
    feature = pl.col("feature")
    is_form = feature.is_in(["suffix2", "suffix3", "suffix4"]) | (feature == "shape") & (pl.col("value") != "x")
    is_plain = is_form | (pl.col("offset") != 0) & feature.is_in(["word", "class", "treebank class", "groups"])
    ranked = weights.filter(pl.col("offset").abs() <= 1, is_plain).sort("weight", descending=True, maintain_order=True)
    ranked = ranked.with_columns(rival=pl.col("tag").last().over(_KEYS), least=pl.col("weight").last().over(_KEYS))
    best = ranked.filter(pl.col("weight") > 0, pl.col("least") < 0, pl.col("wins") >= MIN_WINS)
    best = best.unique(_KEYS, keep="first", maintain_order=True).with_columns(margin=pl.col("weight") - pl.col("least"))
    order = pl.col("margin") * pl.col("wins").log1p()
    return best.sort(order, descending=True, maintain_order=True).head(MAX_RULES)
