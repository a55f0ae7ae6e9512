"""Section 3.3: what `functional` must be told about the language, worked out from the findings instead of a pack.

The paper hands over only the closed-class list. Here the roles of the endings, the changes of spelling and the
irregular verbs are inferred too. The tests for them suit languages like English.
"""

import polars as pl

from corpusdb.methods.bootstrap.findings import Findings
from corpusdb.methods.bootstrap.spelling import inflection_rules
from corpusdb.methods.functional.knowledge import Knowledge
from corpusdb.methods.functional.words import CLOSED_CLASS, Endings

OTHER_CLOSED_TAG = "CLOSED"  # the tag of a function word that is not first-order
_CLITIC_OR_CODE = r"^\P{L}.*\p{L}|\p{L}'\p{L}"  # partly letters, like 's and n't

NO_ENDING = "<none>"  # for a role that no ending fills; no word ends so
ENDINGS_CONSIDERED = 10
MAX_INFLECTED_AFTER_MODAL = 0.02  # the share of an inflected verb's tokens that may follow a modal

MIN_VERB_AFTER_MODAL = 0.05  # the share of a bare verb's tokens that must follow a modal
MIN_MODAL_TO_DETERMINER = 4  # and how many times as often it must follow a modal as a determiner


def knowledge_from_findings(
    findings: Findings, *, closed_class: pl.Series, commonest: pl.Series, traced: pl.DataFrame
) -> Knowledge:
    """`closed_class` is the list of section 3.2, `commonest` the commonest words of any kind, and `traced` is from
    `spelling.trace`.
    """
    # The list holds alphabetic words only, but a very common token that is partly letters is closed-class too.
    clitics = commonest.filter(commonest.str.contains(_CLITIC_OR_CODE))
    closed = _closed_entries(findings.first_order, pl.concat([closed_class, clitics]))
    endings = _roles_of_endings(findings)
    return Knowledge(
        given=pl.concat([closed, _verb_entries(findings.words, closed, endings)]),
        determiners=closed.filter(tag="DT")["word"].to_list(),
        modals=closed.filter(tag="MD")["word"].to_list(),
        endings=endings,
        inflections=pl.concat([inflection_rules(traced, ending) for ending in endings.inflections]),
        irregular=pl.DataFrame(schema=dict.fromkeys(["base", "form", "inflection"], pl.String)),
    )


def _closed_entries(first_order: pl.DataFrame, closed_class: pl.Series) -> pl.DataFrame:
    """The first-order words as determiners and modals, and then the other closed-class words."""
    tag = pl.when("is_modal").then(pl.lit("MD")).otherwise(pl.lit("DT"))
    others = closed_class.to_frame().join(first_order, on="word", how="anti", maintain_order="left")
    entries = pl.concat([first_order.select("word", tag=tag), others.with_columns(tag=pl.lit(OTHER_CLOSED_TAG))])
    return entries.with_columns(origin=pl.lit(CLOSED_CLASS))


def _verb_entries(words: pl.DataFrame, closed: pl.DataFrame, endings: Endings) -> pl.DataFrame:
    """The words that modals give away as verbs. Clustering knows verbs by their endings, and misses irregular ones."""
    after_modal = pl.col("after_modal")
    after_determiner = pl.col("after_functional") - after_modal
    verbs = words.filter(
        after_modal > (MIN_VERB_AFTER_MODAL * pl.col("tokenC")).clip(lower_bound=1),
        after_determiner < after_modal / MIN_MODAL_TO_DETERMINER,
        ~pl.col("word").str.ends_with(endings.adverb_ending),
    )
    verbs = verbs.join(closed, on="word", how="anti", maintain_order="left")
    return verbs.select("word", tag=pl.lit("VB"), origin=pl.lit("after modals"))


def _roles_of_endings(findings: Findings) -> Endings:
    """Guess which of the endings marks the plural, the past, the progressive and the adverb."""
    usage = findings.words.group_by("ending").agg(pl.col("tokenC", "after_functional", "after_modal").sum())
    endings = findings.endings().head(ENDINGS_CONSIDERED).join(usage, on="ending", maintain_order="left")
    plural = endings["ending"].head(1).to_list()  # the most diverse one
    verbal = _verbal_endings(endings.slice(1))
    adverbial = _adverbial_endings(endings, taken=[*plural, *verbal])
    return Endings(
        plural=_ending_at(plural, 0),
        past=_ending_at(verbal, 0),
        progressive=_ending_at(verbal, 1),
        adverb_ending=_ending_at(adverbial, 0),
    )


def _verbal_endings(endings: pl.DataFrame) -> list[str]:
    """The first two endings whose words seldom follow a modal, unlike bare verbs. The commoner one comes first."""
    inflected = endings.filter(pl.col("after_modal") <= MAX_INFLECTED_AFTER_MODAL * pl.col("tokenC"))
    return inflected.head(2).sort("tokenC", descending=True, maintain_order=True)["ending"].to_list()


def _adverbial_endings(endings: pl.DataFrame, taken: list[str]) -> list[str]:
    """The endings that could be the adverb's. The one whose words least often follow a function word comes first."""

    def overlaps_taken(ending: str) -> bool:
        return any(ending.endswith(other) or other.endswith(ending) for other in taken)

    is_free = pl.Series([not overlaps_taken(ending) for ending in endings["ending"]], dtype=pl.Boolean)
    less_after_modals = pl.col("after_modal") < pl.col("after_functional") / 2  # than after determiners
    possible = endings.filter(is_free).filter(less_after_modals)
    return possible.sort(pl.col("after_functional") / pl.col("tokenC"), "rank")["ending"].to_list()


def _ending_at(endings: list[str], index: int) -> str:
    return endings[index] if index < len(endings) else NO_ENDING
