"""Whether a model and a gold column use one tag set. If they do not, a score by the tags' names means nothing."""

from collections.abc import Iterable

import polars as pl

from corpusdb.analysis.evaluation.accuracy import count_tokens
from corpusdb.store import catalog
from corpusdb.store.queries import explained
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.tagsets.maps import TagMap

_TAGS_IN_MESSAGE = 5
_EQUIVALENTS = "select tag, coarse from tag_equivalents where model = ? and coarse is not null"


def coarse_tags_of(tagged: TaggedCorpus) -> dict[str, str]:
    """The coarse tag of each of a model's tags that has one in the view `tag_equivalents`."""
    with explained(), catalog.open_views(tagged.root, tagged.manifest, for_query=_EQUIVALENTS) as connection:
        return dict(connection.execute(_EQUIVALENTS, [tagged.model_name]).fetchall())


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
