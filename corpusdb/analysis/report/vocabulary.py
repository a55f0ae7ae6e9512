"""What the report says about words: the commonest lemmas, phrases, and the keywords of each part of the corpus."""

from dataclasses import dataclass, field, replace

import polars as pl

from corpusdb.analysis.search import association, concordance
from corpusdb.analysis.search.association import Items
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.scope import Scope
from corpusdb.engine.executors import Threads
from corpusdb.errors import unknown
from corpusdb.languages.tagsets import TagMap
from corpusdb.store import catalog
from corpusdb.store.database import identifier, literal, query_text
from corpusdb.tagging.tagged_corpus import TaggedCorpus

WORDS, EXAMPLES, PARTS = 12, 4, 6
_LISTED = {"NOUN": "nouns", "VERB": "verbs", "ADJ": "adjectives", "PROPN": "names"}
_PHRASES = {("ADJ", "NOUN"): "adjective + noun", ("NOUN", "ADJ"): "noun + adjective", ("NOUN", "NOUN"): "noun + noun"}
Counts = list[tuple[str, int]]


@dataclass
class Vocabulary:
    by: str  # lemma, or word for a model with no lemmas
    examples: dict[str, list[str]] = field(default_factory=dict)  # each tag's commonest words
    commonest: dict[str, Counts] = field(default_factory=dict)
    phrases: dict[str, Counts] = field(default_factory=dict)
    column: str | None = None
    keywords: dict[str, list[str]] = field(default_factory=dict)  # by the column's value


def gather(tagged: TaggedCorpus, column: str | None, threads: Threads) -> Vocabulary:
    scope = Scope(tagged.root, tagged.name, tagged.corpus, tagged, None)
    found, coarse = Vocabulary("word" if scope.lack_of("lemma") else "lemma"), TagMap.load("upos").one
    counts = _counts(scope, found.by)
    found.examples = {tag: rows["item"].head(EXAMPLES).to_list() for (tag,), rows in counts.group_by("tag")}
    kinds = {kind: [tag for tag in scope.tags if coarse(tag) == kind] for kind in _LISTED}
    for kind, name in _LISTED.items():
        rows = counts.filter(pl.col("tag").is_in(kinds[kind])).group_by("item").agg(pl.col("n").sum())
        found.commonest[name] = rows.sort("n", "item", descending=[True, False]).head(WORDS).rows()
    for pair, name in _PHRASES.items():
        if all(map(kinds.get, pair)):
            query = " ".join(f'[tag="{"|".join(map(pl.escape_regex, kinds[kind]))}"]' for kind in pair)
            rows = concordance.frequency_list(Query.of(query, scope), "word", threads)
            found.phrases[name] = rows.filter(pl.col("n") > 1).head(WORDS).rows()
    _add_keywords(found, scope, tagged, column, threads)
    return found


def _counts(scope: Scope, by: str) -> pl.DataFrame:
    """One row per tag and item, the commonest first."""
    total = pl.DataFrame(schema={"tag": pl.String, "item": pl.String, "n": pl.Int64})
    for shard in scope.shards():
        stored = scope.counts(shard, [by, "tag"])
        rows = pl.DataFrame(scope.read(shard, [by, "tag"]) if stored is None else stored)
        n = pl.lit(1) if stored is None else pl.col("n")
        rows = rows.select(pl.col("tag").cast(pl.String), item=pl.col(by).cast(pl.String), n=n.cast(pl.Int64))
        total = pl.concat([total, rows]).group_by("tag", "item").sum()
    return total.sort("n", "item", descending=[True, False])


def _add_keywords(found: Vocabulary, scope: Scope, tagged: TaggedCorpus, column: str | None, threads: Threads) -> None:
    """With no column named, a corpus of a few documents is compared by their ids."""
    if not column and scope.corpus.documents > PARTS:
        return
    found.column = column or "id"
    with catalog.open_views(scope.root, tagged.manifest) as connection:
        names = connection.sql("from documents").columns
        if found.column.lower() not in map(str.lower, names):
            raise unknown("column of documents", found.column, names)
        text = query_text("search/parts").replace("$column", identifier(found.column))
        parts = connection.sql(text.replace("$corpus", literal(scope.name))).limit(PARTS).to_arrow_table()
    everyone = association.totals(scope, Items(found.by), threads)
    for value, doc_ids in zip(parts["value"].to_pylist(), parts["doc_ids"], strict=True):
        own = association.totals(replace(scope, chosen=doc_ids.values.to_numpy()), Items(found.by), threads)
        if 0 < own[1] < everyone[1]:
            rows = association.compared(own, everyone, is_part=True).filter(pl.col("keyword").str.contains(r"\p{L}"))
            found.keywords[value] = association.top(rows, "log_likelihood", 2, WORDS)["keyword"].to_list()
