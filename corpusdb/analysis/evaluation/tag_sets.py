"""Whether a model and a gold column use one tag set, and how they meet in the coarse tags if they do not."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from corpusdb.analysis.evaluation.accuracy import count_tokens
from corpusdb.store import catalog
from corpusdb.store.manifest import Corpus
from corpusdb.store.queries import explained
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.tagsets.maps import TagMap
from corpusdb.tagsets.recognition import ALSO_RIGHT, recognise
from corpusdb.tagsets.upos import COARSE, UPOS
from corpusdb.training.gold import strings

_TAGS_IN_MESSAGE = 5
_EQUIVALENTS = "select tag, coarse from tag_equivalents where model = ? and coarse is not null"


def coarse_tags_of(tagged: TaggedCorpus) -> dict[str, str]:
    """The coarse tag of each of a model's tags that has one in the view `tag_equivalents`."""
    with explained(), catalog.open_views(tagged.root, tagged.manifest, for_query=_EQUIVALENTS) as connection:
        return dict(connection.execute(_EQUIVALENTS, [tagged.model_name]).fetchall())


def is_gold_known(root: Path, corpus: Corpus, column: str) -> bool:
    """Whether a gold column is in a known tag set as it stands, going by the first shard that has it."""
    for shard in corpus.shards_with(column):
        if shard.size:
            tags = strings(shard.live_rows().read(root, [column], encoded=True), column)
            return bool(recognise(_distinct(tags)).upos)
    return False


def with_coarse_gold(outcomes: pl.DataFrame) -> pl.DataFrame:
    """Reduce the gold side of outcomes whose `tag` is coarse. Those with no known equivalent are left out."""
    gold_coarse = recognise(_distinct(outcomes["gold"])).coarse
    gold = pl.col("gold").replace_strict(gold_coarse, default=None, return_dtype=pl.String)
    is_also_right = pl.col("gold").replace_strict(ALSO_RIGHT, default=None) == pl.col("tag")
    outcomes = outcomes.filter(gold.is_not_null())
    return outcomes.with_columns(gold=pl.when(is_also_right).then("tag").otherwise(gold))


def is_only_gold_coarse(outcomes: pl.DataFrame) -> bool:
    """Whether the gold tags are the coarse ones, and the model's are not. UPOS has most of their names too."""
    coarse = set(COARSE.values())
    gold = set(outcomes["gold"])
    return gold <= coarse and not gold <= set(UPOS) and not set(outcomes["tag"]) <= coarse


def _distinct(tags: pl.Series) -> list[str]:
    return tags.drop_nulls().unique().to_list()


def shared_part(outcomes: pl.DataFrame, model_tags: list[str], tag_map: TagMap | None) -> float:
    """The share of the tokens whose tag the other side has too, on the side that has fewer such.

    It does not depend on whether the model is right. The model's side counts only with a map, which can take one rare
    tag to a common one: penn27 takes SYM to NN, and so a model with UD's tags seems to have the tag of every noun.
    """
    if not tag_map:
        return _share_among(outcomes, "gold", {*model_tags, *outcomes["tag"]})
    mapped_tags = {*map(tag_map.one, model_tags), *outcomes["tag"]}
    gold_side = _share_among(outcomes, "gold", mapped_tags)
    possible_gold_tags = {*outcomes["gold"], *tag_map.table()["tag"]}
    return min(gold_side, _share_among(outcomes, "tag", possible_gold_tags))


def _share_among(outcomes: pl.DataFrame, column: str, tags: Iterable[str]) -> float:
    shared = outcomes.filter(pl.col(column).is_in(list(tags)))
    return count_tokens(shared) / max(count_tokens(outcomes), 1)


def common_tags(outcomes: pl.DataFrame, column: str) -> str:
    """For a message: the tags that have the most rows."""
    tags = outcomes.group_by(column).len().sort("len", column, descending=True)[column]
    return " ".join(tags.head(_TAGS_IN_MESSAGE))
