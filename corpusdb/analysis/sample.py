"""Choosing sentences for someone, or another tagger, to label."""

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.engine.executors import Threads
from corpusdb.errors import UsageError
from corpusdb.formats.common.base import Passage
from corpusdb.native.arrays import Array, concatenated_ranges, splitmix64
from corpusdb.store.shards import Shard
from corpusdb.tagging.tagged_corpus import TaggedCorpus, documents_of, tag_column
from corpusdb.text.sentences import Sentences, sentence_offsets_of

POOL_TOKENS = 2_000_000  # the doubtful sentences are chosen among so many random tokens
MIN_WORDS = 8  # a shorter sentence counts as this long, since it takes time to look at too
REACH = 0.75  # the power of all the doubt about a word that gives its worth
LEFT = 0.6  # what a word and tag are still worth once a chosen sentence has them


def sample(tagged: TaggedCorpus, sentences: int, doubtful: bool, seed: int, threads: Threads) -> list[Passage]:
    """In corpus order, a passage a shard."""
    corpus = tagged.corpus
    if not corpus.sentences:
        raise UsageError(f'the corpus "{tagged.name}" has no sentences. Load some text into it.')
    if doubtful and "confidence" not in tagged.model.columns:
        raise UsageError(f"--doubtful needs a model that gives its confidence, which {tagged.model.method} does not.")
    share = max(2 * (sentences + 20) / corpus.sentences, doubtful * POOL_TOKENS / corpus.tokens)

    def draw(shard: Shard) -> pa.Table:
        tokens = tagged.read(shard, ["doc_id", "sentence", "start", "space_after"])
        return _only(tokens, np.flatnonzero(_dice(tokens, seed) < share))

    shards = [shard for shard in corpus.ordered_shards() if shard.size]
    parts = list(threads.stream(draw, shards))
    pool = pa.concat_tables([part.select(["doc_id", "sentence", "position", "form", "tag"]) for part in parts])
    pool = pool.unify_dictionaries().combine_chunks()
    if doubtful:
        chosen = _most_instructive(pool, np.concatenate([part["confidence"].to_numpy() for part in parts]), sentences)
    else:
        chosen = np.argsort(_dice(pool, seed))[:sentences]
    passages, first = [], 0
    for shard, part in zip(shards, parts, strict=True):
        count = len(sentence_offsets_of(part)) - 1
        if len(own := np.sort(chosen[(chosen >= first) & (chosen < first + count)]) - first):
            documents = documents_of(tagged.root, corpus, shard)
            passages.append(Passage(_only(part, own), documents, tag_column(tagged.model)))
        first += count
    return passages


def _dice(tokens: pa.Table, seed: int) -> Array:
    """For each sentence, a number from 0 to 1 that does not depend on the sharding."""
    firsts = sentence_offsets_of(tokens)[:-1]
    doc_ids, numbers = (tokens[name].to_numpy()[firsts].astype(np.uint64) for name in ("doc_id", "sentence"))
    return splitmix64(splitmix64(splitmix64(np.full(len(firsts), seed)) + doc_ids) + numbers) / 2.0**64


def _only(tokens: pa.Table, sentences: Array) -> pa.Table:
    sentence_offsets = sentence_offsets_of(tokens)
    return tokens.take(concatenated_ranges(sentence_offsets[sentences], np.diff(sentence_offsets)[sentences]))


def _most_instructive(pool: pa.Table, confidence: Array, count: int) -> Array:
    """Greedily: a doubtful token is worth more the more doubt there is about its word elsewhere."""
    text, doubt = Sentences.of_table(pool), 1 - confidence / 100
    words = text.words.rank("dense").to_numpy()[text.ids].astype(np.int64)
    kinds = pl.Series(words * 4096 + pool["tag"].chunk(0).indices.to_numpy()).rank("dense").to_numpy()
    owners = np.repeat(np.arange(len(text.lengths)), text.lengths)
    unsure = np.flatnonzero(doubt > 0.05)
    worth, costs = np.bincount(kinds, doubt) ** REACH, np.maximum(text.lengths, MIN_WORDS)
    kinds, owners, doubt = kinds[unsure], owners[unsure], doubt[unsure]
    chosen, is_open = [], np.ones(len(costs), bool)
    for _ in range(min(count, len(costs))):
        values = np.bincount(owners, doubt * worth[kinds], len(costs)) / costs
        chosen.append(best := int(np.where(is_open, values, -1).argmax()))
        is_open[best] = False
        worth[kinds[np.searchsorted(owners, best) : np.searchsorted(owners, best, side="right")]] *= LEFT
    return np.array(chosen)
