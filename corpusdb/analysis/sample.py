"""Choosing sentences for someone, or another tagger, to label.

A random share of each shard's sentences goes into a pool, and the sample is chosen from the pool: at random, or as
the sentences whose correction would teach the model most.
"""

from functools import partial

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.engine.executors import Threads
from corpusdb.errors import UsageError
from corpusdb.formats.common.base import Passage
from corpusdb.native.arrays import Array, concatenated_ranges, dictionary_encode, splitmix64
from corpusdb.store.columns import CONFIDENCE, TAG
from corpusdb.store.manifest import Corpus
from corpusdb.store.shards import Shard
from corpusdb.tagging.tagged_corpus import TaggedCorpus, documents_of, tag_column
from corpusdb.text.sentences import Sentences, sentence_offsets_of

# The pool is so much larger than the sample that it is all but sure to be large enough.
_POOL_FACTOR = 2
_SPARE_SENTENCES = 20
_DOUBTFUL_POOL_TOKENS = 2_000_000

_MIN_DOUBT = 0.05  # a token with less adds nothing to its sentence's value
_MIN_COST = 8  # a shorter sentence counts as this many tokens, since it takes time to look at too
_WORTH_EXPONENT = 0.75  # a word and tag are worth all the doubt about them, to this power
_WORTH_LEFT = 0.6  # the share of that which remains each time that a chosen sentence has them
_MAX_TAGS = 4096


def sample(tagged: TaggedCorpus, sentences: int, doubtful: bool, seed: int, threads: Threads) -> list[Passage]:
    """Choose so many sentences of a tagged corpus. They come in corpus order, as a passage for each shard."""
    corpus = tagged.corpus
    if not corpus.sentences:
        raise UsageError(f'the corpus "{tagged.name}" has no sentences. Load some text into it.')
    if doubtful and CONFIDENCE.stored_name not in tagged.model.columns:
        raise UsageError(f"--doubtful needs a model that gives its confidence, which {tagged.model.method} does not.")
    shards = [shard for shard in corpus.ordered_shards() if shard.size]
    draw = partial(_draw_pool, tagged=tagged, share=_pool_share(corpus, sentences, doubtful), seed=seed)
    parts = list(threads.stream(draw, shards))
    if doubtful:
        chosen = _most_instructive(parts, sentences)
    else:
        keys = np.concatenate([_random_keys(part, seed) for part in parts])
        chosen = np.argsort(keys)[:sentences]
    return _passages(tagged, shards=shards, parts=parts, chosen=np.sort(chosen))


def _pool_share(corpus: Corpus, sentences: int, doubtful: bool) -> float:
    share = _POOL_FACTOR * (sentences + _SPARE_SENTENCES) / corpus.sentences
    if doubtful:
        return max(share, _DOUBTFUL_POOL_TOKENS / corpus.tokens)
    return share


def _draw_pool(shard: Shard, tagged: TaggedCorpus, share: float, seed: int) -> pa.Table:
    """A shard's part of the pool, as token rows."""
    tokens = tagged.read(shard, ["doc_id", "sentence", "start", "space_after"])
    return _take_sentences(tokens, np.flatnonzero(_random_keys(tokens, seed) < share))


def _random_keys(tokens: pa.Table, seed: int) -> Array:
    """For each sentence, a pseudo-random number from 0 to 1 that does not depend on the sharding."""
    first_tokens = sentence_offsets_of(tokens)[:-1]
    hashes = splitmix64(np.full(len(first_tokens), seed))
    for name in ("doc_id", "sentence"):
        hashes = splitmix64(hashes + tokens[name].to_numpy()[first_tokens].astype(np.uint64))
    return hashes / 2.0**64


def _take_sentences(tokens: pa.Table, sentences: Array) -> pa.Table:
    offsets = sentence_offsets_of(tokens)
    lengths = np.diff(offsets)
    return tokens.take(concatenated_ranges(offsets[sentences], lengths[sentences]))


def _passages(tagged: TaggedCorpus, shards: list[Shard], parts: list[pa.Table], chosen: Array) -> list[Passage]:
    """The chosen sentences, given by their sorted numbers in the whole pool, from each shard's part of it."""
    passages = []
    first = 0
    for shard, part in zip(shards, parts, strict=True):
        end = first + len(sentence_offsets_of(part)) - 1
        own = chosen[(chosen >= first) & (chosen < end)]
        if len(own):
            documents = documents_of(tagged.root, tagged.corpus, shard)
            passages.append(Passage(_take_sentences(part, own - first), documents, tag_column(tagged.model)))
        first = end
    return passages


def _most_instructive(parts: list[pa.Table], count: int) -> Array:
    """Greedily choose the sentences of the pool that have the most value for their length.

    A token's doubt is 1 minus the model's confidence. Its value is its doubt times the worth of its word and tag,
    which is high if there is much doubt about them elsewhere, and falls as sentences with them are chosen.
    """
    pool = pa.concat_tables([part.select(["position", "form", TAG.stored_name]) for part in parts])
    pool = pool.unify_dictionaries().combine_chunks()
    text = Sentences.of_table(pool)
    doubts = 1 - np.concatenate([CONFIDENCE.values(part).to_numpy() for part in parts])
    pairs = _word_tag_pairs(text, pool)
    worths = np.bincount(pairs, weights=doubts) ** _WORTH_EXPONENT
    costs = np.maximum(text.lengths, _MIN_COST)

    is_doubtful = doubts > _MIN_DOUBT
    sentences = np.repeat(np.arange(len(costs)), text.lengths)[is_doubtful]
    pairs = pairs[is_doubtful]
    doubts = doubts[is_doubtful]
    chosen = []
    is_available = np.ones(len(costs), bool)
    for _ in range(min(count, len(costs))):
        # This runs once for each sentence chosen, and is some thirty times slower in Polars.
        values = np.bincount(sentences, weights=doubts * worths[pairs], minlength=len(costs)) / costs
        best = int(np.where(is_available, values, -1).argmax())
        chosen.append(best)
        is_available[best] = False
        start, end = np.searchsorted(sentences, [best, best + 1])
        worths[pairs[start:end]] *= _WORTH_LEFT
    return np.array(chosen)


def _word_tag_pairs(text: Sentences, pool: pa.Table) -> Array:
    """For each token, a small number that stands for its word in lower case and its tag."""
    words = text.words.rank("dense").to_numpy()[text.ids].astype(np.int64)
    tags, _ = dictionary_encode(pool[TAG.stored_name])
    return pl.Series(words * _MAX_TAGS + tags).rank("dense").to_numpy()
