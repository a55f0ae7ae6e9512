"""Gathering everything that the report shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import polars as pl

from corpusdb.analysis.evaluation.accuracy import confusion
from corpusdb.analysis.evaluation.comparison import Comparison, Standing
from corpusdb.analysis.evaluation.scoring import Scoring
from corpusdb.analysis.report.examples import Doubts, Excerpt, RuleInUse, Token
from corpusdb.analysis.report.tallies import count_tokens
from corpusdb.analysis.report.vocabulary import Vocabulary, gather_vocabulary
from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.errors import UsageError
from corpusdb.store.columns import TAG
from corpusdb.tagging.models import tagger_of
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.training.every_method import entrants

_MAX_RULES_IN_CURVE = 1000


class Curve(NamedTuple):
    """A line chart whose x values are 1, 2, 3, …"""

    x_label: str
    y_label: str
    values: list[float]


class Accuracy(NamedTuple):
    """How the tags compare with the gold ones."""

    scores: dict[str, Any]  # as `corpusdb eval --json` gives them
    confusion: pl.DataFrame  # gold, tag and n


class SideBySide(NamedTuple):
    """The models that have tagged the corpus."""

    standings: list[Standing]
    default: str | None  # the model that they agree or disagree with


@dataclass(frozen=True)
class Facts:
    """The content of a report."""

    tagged: TaggedCorpus
    tag_counts: dict[str, int]  # the commonest first
    class_counts: dict[str, int]  # the same for the ambiguity classes of several tags
    vocabulary: Vocabulary
    sentences: list[list[Token]]
    rules: list[RuleInUse]
    doubts: Doubts | None
    learning_curve: Curve
    accuracy: Accuracy | None
    side_by_side: SideBySide | None


def gather(
    tagged: TaggedCorpus, gold: str | None, map_name: str | None, by: str | None, threads: Threads, reporter: Reporter
) -> Facts:
    """Read the facts about a tagged corpus.

    `gold` and `map_name` are as for `eval`, and `by` is the column of `documents` whose values get keywords.
    """
    if not tagged.corpus.tokens:
        raise UsageError(f'the corpus "{tagged.name}" has no tokens to report on. Load some text into it.')
    vocabulary = gather_vocabulary(tagged, by, threads)
    tagger = tagger_of(tagged.root, tagged.model)
    tallies = count_tokens(tagged, tagger=tagger, threads=threads, reporter=reporter)
    excerpt = Excerpt(tagged, tagger)
    return Facts(
        tagged=tagged,
        tag_counts=dict(tallies.tags.iter_rows()),
        class_counts=dict(tallies.classes.iter_rows()),
        vocabulary=vocabulary,
        sentences=excerpt.sentences(),
        rules=excerpt.rules(tallies.rules),
        doubts=excerpt.doubts(),
        learning_curve=_learning_curve(tagger.model.tables),
        accuracy=_accuracy(tagged, gold=gold, map_name=map_name, threads=threads),
        side_by_side=_side_by_side(tagged, gold=gold, map_name=map_name, threads=threads, reporter=reporter),
    )


def _learning_curve(tables: Mapping[str, pl.DataFrame]) -> Curve:
    """How training went. For a method that does not iterate, it is how the evidence for its rules adds up."""
    steps = tables.get("learning_curve", pl.DataFrame())
    if len(steps) > 1:
        return Curve("step", steps["measure"][0], steps["value"].to_list())
    support = tables["rules"]["support"].drop_nulls().sort(descending=True).head(_MAX_RULES_IN_CURVE)
    return Curve("rules, the best supported first", "support, added up", support.cum_sum().to_list())


def _accuracy(tagged: TaggedCorpus, gold: str | None, map_name: str | None, threads: Threads) -> Accuracy | None:
    """The scores, if the corpus has gold tags. Those of another tag set are an error only if the user named them."""
    input_columns = {name for shard in tagged.corpus.ordered_shards() if shard.size for name in shard.input_columns}
    if not gold and input_columns.isdisjoint(TAG.conllu_fields):
        return None
    scoring = Scoring.of(tagged, gold, map_name)
    outcomes = scoring.corpus_outcomes(threads)
    try:
        return Accuracy(scoring.scores(outcomes), confusion(scoring.under_gold_names(outcomes)))
    except UsageError:
        if gold or map_name:
            raise
        return None


def _side_by_side(
    tagged: TaggedCorpus, gold: str | None, map_name: str | None, threads: Threads, reporter: Reporter
) -> SideBySide | None:
    """The comparison of the models that have tagged the corpus, if there are several."""
    if len(tagged.corpus.tagged) < 2:
        return None
    comparison = Comparison.of(
        tagged.root, tagged.manifest, tagged.name, gold=gold, map_name=map_name, threads=threads, reporter=reporter
    )
    names = [entrant.model for entrant in entrants(tagged.manifest, tagged.name, [], may_train=False)]
    standings = [comparison.standing(name) for name in names if name in tagged.corpus.tagged]
    return SideBySide(standings, comparison.default)
