"""Section 3.3: what `functional` is told about the language, worked out from the findings instead of a pack."""

import polars as pl

from corpusdb.methods.bootstrap.algorithm import Findings
from corpusdb.methods.functional.acquisition import Knowledge
from corpusdb.methods.functional.words import Endings

CLOSED = "CLOSED"  # the tag of a function word that is not first-order
NO_ENDING = "<none>"
LEADING_ENDINGS = 10
VERB_SHARE = 0.05  # of a word's tokens, after a modal
MIN_CHANGES, MIN_CHANGE_SHARE = 4, 0.4  # of the forms with that ending and no plain base


def knowledge_of(findings: Findings, closed_class: pl.Series, commonest: pl.Series) -> Knowledge:
    # The lists hold alphabetic words only. A very common token that is partly letters is a clitic or a code.
    closed_class = pl.concat([closed_class, commonest.filter(commonest.str.contains(r"^\P{L}.*\p{L}|\p{L}'\p{L}"))])
    first_order = findings.first_order.with_columns(tag=pl.when("is_modal").then(pl.lit("MD")).otherwise(pl.lit("DT")))
    others = (
        closed_class.to_frame()
        .join(first_order, on="word", how="anti", maintain_order="left")
        .with_columns(tag=pl.lit(CLOSED))
    )
    given = pl.concat([first_order.drop("is_modal"), others]).with_columns(origin=pl.lit("closed class"))
    # Clustering knows verbs by their regular endings, so it misses the irregular ones. Modals give those away.
    after_modal, after_determiner = pl.col("after_modal"), pl.col("after_functional") - pl.col("after_modal")
    is_verb = (after_modal > (VERB_SHARE * pl.col("tokenC")).clip(1)) & (after_determiner < after_modal / 4)
    verbs = findings.words.filter(is_verb).join(given, on="word", how="anti", maintain_order="left")
    endings = _roles(findings)
    verbs = verbs.filter(~pl.col("word").str.ends_with(endings.adverb_ending))
    given = pl.concat([given, verbs.select("word", tag=pl.lit("VB"), origin=pl.lit("after modals"))])
    changes = [
        inflections(findings.words["word"], ending) for ending in (endings.plural, endings.past, endings.progressive)
    ]
    irregular = pl.DataFrame(schema=dict.fromkeys(["base", "form", "inflection"], pl.String))
    determiners, modals = (first_order.filter(tag=tag)["word"].to_list() for tag in ("DT", "MD"))
    return Knowledge(given, determiners, modals, endings, pl.concat(changes), irregular)


def _roles(findings: Findings) -> Endings:
    """The most diverse ending is the plural. The next two whose words seldom follow a modal, unlike bare verbs, are
    verbal, the commoner being the past. The adverb's is the one whose words least often follow a determiner."""
    ranks = (
        findings.last("endings").filter(pl.col("element") != "").head(LEADING_ENDINGS).select("rank", ending="element")
    )
    sums = findings.words.group_by("ending").agg(pl.col("tokenC", "after_functional", "after_modal").sum())
    endings = ranks.join(sums, on="ending", maintain_order="left")
    verbal = (
        endings[1:]
        .filter(pl.col("after_modal") <= 0.02 * pl.col("tokenC"))
        .head(2)
        .sort("tokenC", descending=True, maintain_order=True)
    )
    taken = [*endings["ending"].head(1), *verbal["ending"]]
    rest = endings.filter(
        pl.Series([not any(a.endswith(b) or b.endswith(a) for b in taken) for a in endings["ending"]], dtype=pl.Boolean)
    )
    adverb = rest.filter(pl.col("after_modal") < pl.col("after_functional") / 2).sort(
        pl.col("after_functional") / pl.col("tokenC"), "rank"
    )
    roles = (
        part["ending"].head(size).to_list() + [NO_ENDING] * (size - min(size, len(part)))
        for part, size in ((endings, 1), (verbal, 2), (adverb, 1))
    )
    return Endings(*(ending for role in roles for ending in role))


def inflections(words: pl.Series, ending: str) -> pl.DataFrame:
    """Adding the ending, and the changes of one more letter that often lead to an attested base, such as y>ied."""
    word, base = pl.col("word"), pl.col("base")
    forms = words.to_frame().filter(word.str.ends_with(ending), word.str.len_chars() > len(ending) + 2)
    forms = forms.filter(~word.str.head(-len(ending)).is_in(words.implode()))
    vocabulary = words.rename("base").to_frame()
    bases = pl.concat(
        [
            vocabulary.select(stem=base.str.head(-1), base_ending=base.str.tail(1)),
            vocabulary.select(stem=base, base_ending=pl.lit("")),
        ]
    )
    cuts = pl.concat(
        [
            forms.select(stem=word.str.head(-size), form_ending=word.str.tail(size))
            for size in (len(ending), len(ending) + 1)
        ]
    )
    counts = (
        cuts.with_columns(forms=pl.len().over("form_ending"))
        .join(bases, on="stem")
        .group_by("base_ending", "form_ending", "forms")
        .len()
    )
    usual = counts.filter(pl.col("len") >= MIN_CHANGES, pl.col("len") >= MIN_CHANGE_SHARE * pl.col("forms"))
    changes = pl.concat(
        [
            pl.DataFrame({"base_ending": [""], "form_ending": [ending]}),
            usual.select("base_ending", "form_ending").sort(pl.all()),
        ]
    )
    return changes.select(pl.lit(ending).alias("inflection"), pl.all())
