"""What the report says about words: the commonest lemmas, phrases, and the keywords of each part of the corpus."""

from dataclasses import dataclass, replace

import polars as pl

from corpusdb.analysis.search.association.dispersion import Totals, count_totals
from corpusdb.analysis.search.association.items import Items, top
from corpusdb.analysis.search.association.keywords import compare
from corpusdb.analysis.search.attributes import WORD
from corpusdb.analysis.search.frequencies import frequency_list, sql_for_column
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.scope import Scope
from corpusdb.engine.executors import Threads
from corpusdb.native.arrays import Array
from corpusdb.store import catalog
from corpusdb.store.columns import LEMMA, TAG
from corpusdb.store.database import literal
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.tagsets.maps import TagMap

_LIST_LENGTH = 12
_EXAMPLES_PER_TAG = 4
_MAX_PARTS = 6  # of the corpus, that get keywords
_MIN_COUNT = 2  # of a phrase or a keyword
# The lists' titles, by UD's tags.
_WORD_LISTS = {"NOUN": "nouns", "VERB": "verbs", "ADJ": "adjectives", "PROPN": "names"}
_PHRASE_LISTS = {
    ("ADJ", "NOUN"): "adjective + noun",
    ("NOUN", "ADJ"): "noun + adjective",
    ("NOUN", "NOUN"): "noun + noun",
}

FrequencyList = list[tuple[str, int]]  # the commonest first


@dataclass(frozen=True)
class Vocabulary:
    """The report's lists of words."""

    by: str  # what they hold: lemma, or word for a model with no lemmas
    examples: dict[str, list[str]]  # the commonest for each tag
    commonest: dict[str, FrequencyList]  # by title
    phrases: dict[str, FrequencyList]  # by title; these are always of words
    column: str  # of `documents`, whose values divide the corpus into parts
    keywords: dict[str, list[str]]  # by that column's value


def gather_vocabulary(tagged: TaggedCorpus, column: str | None, threads: Threads) -> Vocabulary:
    """Make the lists. With no `column` named, a corpus of a few documents gets the keywords of each of them."""
    scope = Scope(root=tagged.root, name=tagged.name, corpus=tagged.corpus, tagged=tagged, chosen=None)
    by = WORD if scope.why_missing(LEMMA.name) else LEMMA.name
    counts = _count_by_tag(scope, by)
    upos_map = TagMap.load("upos")
    tags_by_upos = {upos: [tag for tag in scope.tags if upos_map.one(tag) == upos] for upos in _WORD_LISTS}

    has_parts = bool(column) or scope.corpus.documents <= _MAX_PARTS
    column = column or "id"
    keywords = {}
    if has_parts:
        keywords = _keywords(scope, parts=_largest_parts(tagged, column), items=Items(by), threads=threads)
    return Vocabulary(
        by=by,
        examples={tag: rows["item"].head(_EXAMPLES_PER_TAG).to_list() for (tag,), rows in counts.group_by("tag")},
        commonest={title: _commonest(counts, tags_by_upos[upos]) for upos, title in _WORD_LISTS.items()},
        phrases=_phrases(scope, tags_by_upos, threads),
        column=column,
        keywords=keywords,
    )


def _count_by_tag(scope: Scope, by: str) -> pl.DataFrame:
    """One row per `tag` and `item`, with its count `n`, the commonest first."""
    total = pl.DataFrame(schema={"tag": pl.String, "item": pl.String, "n": pl.Int64})
    for shard in scope.shards():
        rows = pl.DataFrame(scope.read_for_counting(shard, [by, TAG.name]))
        n = pl.col("n") if "n" in rows.columns else pl.lit(1)
        part = rows.select(tag=pl.col(TAG.name), item=pl.col(by), n=n).cast(total.schema)
        total = pl.concat([total, part]).group_by("tag", "item").sum()
    merged = total.with_columns(item=Items(by).spell(total["item"])).group_by("tag", "item").sum()
    return merged.sort("n", "item", descending=[True, False])


def _commonest(counts: pl.DataFrame, tags: list[str]) -> FrequencyList:
    by_item = counts.filter(pl.col("tag").is_in(tags)).group_by("item").agg(pl.col("n").sum())
    return by_item.sort("n", "item", descending=[True, False]).head(_LIST_LENGTH).rows()


def _phrases(scope: Scope, tags_by_upos: dict[str, list[str]], threads: Threads) -> dict[str, FrequencyList]:
    """The commonest pairs of words of each kind that the model has tags for."""
    lists = {}
    for (first, second), title in _PHRASE_LISTS.items():
        if tags_by_upos[first] and tags_by_upos[second]:
            query = Query.of(f"{_cql_for(tags_by_upos[first])} {_cql_for(tags_by_upos[second])}", scope)
            pairs = frequency_list(query, WORD, threads)
            lists[title] = pairs.filter(pl.col("n") >= _MIN_COUNT).head(_LIST_LENGTH).rows()
    return lists


def _cql_for(tags: list[str]) -> str:
    """The test for a token with one of these tags."""
    pattern = "|".join(pl.escape_regex(tag) for tag in tags)
    return f'[tag="{pattern}"]'


def _largest_parts(tagged: TaggedCorpus, column: str) -> dict[str, Array]:
    """The commonest values of a column of `documents`, each with its sorted doc_ids."""
    with catalog.open_views(tagged.root, tagged.manifest, for_query="from documents") as connection:
        sql = sql_for_column("report/parts", column, connection).replace("$corpus", literal(tagged.name))
        parts = connection.sql(sql).limit(_MAX_PARTS).to_arrow_table()
    rows = zip(parts["value"], parts["doc_ids"], strict=True)
    return {value.as_py(): doc_ids.values.to_numpy() for value, doc_ids in rows}


def _keywords(scope: Scope, parts: dict[str, Array], items: Items, threads: Threads) -> dict[str, list[str]]:
    """Each part's keywords against the rest of the corpus, leaving out punctuation and numbers."""
    whole = count_totals(scope, items, threads)
    keywords = {}
    for value, doc_ids in parts.items():
        part = count_totals(replace(scope, chosen=doc_ids), items, threads)
        if 0 < part.tokens < whole.tokens:
            keywords[value] = _best_keywords(part, rest=whole.without(part))
    return keywords


def _best_keywords(part: Totals, rest: Totals) -> list[str]:
    """Where there are several documents it counts those, so that the names in one novel do not fill the list."""
    words = compare(part, rest).filter(pl.col("keyword").str.contains(r"\p{L}"))
    measure = "log_likelihood"
    if part.documents > 1:
        measure = "text_dispersion"
        words = words.filter(pl.col(measure) > 0)
    return top(words, measure=measure, min_count=_MIN_COUNT, limit=_LIST_LENGTH)["keyword"].to_list()
