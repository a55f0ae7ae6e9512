"""Where a new model's ambiguity classes come from: a lexicon file, an analyser's readings, or the language pack."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import UsageError, unknown
from corpusdb.languages.grammar import Grammar
from corpusdb.methods.common import counting, lexicons, prior
from corpusdb.methods.common.ambiguity.lookup import GUESS_SCHEMA, ClassLookup
from corpusdb.methods.common.options import ClassOptions
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.store.columns import READINGS
from corpusdb.text import readings
from corpusdb.text.sentences import Sentences, index_in

MAX_FORMS = 300_000  # the commonest forms of the corpus, which get entries from the pack
MAX_ANALYSED_FORMS = 600_000  # the same, where the entries come from an analyser
# Sánchez-Villamil et al., note 1.
PENN_OPEN_TAGS = frozenset("CD JJ JJR JJS NN NNP NNPS RB RBR RBS UH VB VBD VBG VBN VBP VBZ".split())
MIN_OPEN_SHARE = 0.02  # in other tag sets, a tag is open if this share of the lexicon's entries have it
MIN_PACK_PROBABILITY = 0.1  # a tag is part of a word's class if the pack makes it at least this likely
MID_SENTENCE_WEIGHT = 5  # how much more a capital counts if the corpus has that spelling in mid-sentence
# A lexicon file earns a warning if it is short both in itself and for the size of the corpus.
FEW_WORDS = 200
TOKENS_PER_LISTED_WORD = 100


def build_lookup(data: TrainingData, options: ClassOptions, state_tags: Sequence[str] | None = None) -> ClassLookup:
    """The look-up for a model in training: from `--lexicon`, else from the input's readings, else from the pack.

    A pack describes words by states, each of which belongs to a tag. `state_tags` gives those states other tags.
    """
    if options.lexicon:
        lookup = _from_file(data, options.lexicon)
    elif data.has_readings:
        lookup = _from_readings(data)
    elif grammar := Grammar.of(data.pack):
        lookup = _from_pack(data, grammar, state_tags or tags_of_states(grammar))
    else:
        raise UsageError(
            f'this method needs ambiguity classes, and "{data.pack.lang}" has no pack. Give --lexicon or --lang.'
        )
    if options.open_tags is None:
        return lookup
    return replace(lookup, open_tags=_parse_open_tags(options.open_tags, set(lookup.entries["tag"])))


def tags_of_states(grammar: Grammar) -> list[str]:
    """The pack's own tag for each of its states."""
    return [grammar.tags[tag] for tag in grammar.tag_of_state]


def _parse_open_tags(option: str, known: set[str]) -> list[str]:
    """The tags that `--open-tags` names. Commas may separate them, although a comma alone is a tag in some sets."""
    tags = lexicons.split_tags(option, separator=",", known=known)
    if not tags & known:
        raise unknown("tag", option, known)
    return sorted(tags)


def _default_open_tags(entries: pl.DataFrame) -> list[str]:
    """The paper's list if the lexicon is in Penn tags. Else the tags that many entries have, or the commonest one."""
    counts = entries["tag"].value_counts()
    penn_tags = PENN_OPEN_TAGS.intersection(counts["tag"])
    if len(penn_tags) > len(PENN_OPEN_TAGS) / 2:
        return sorted(penn_tags)
    count = pl.col("count")
    is_open = (count >= MIN_OPEN_SHARE * len(entries)) | (count == count.max())
    return sorted(counts.filter(is_open)["tag"])


def _from_file(data: TrainingData, path: str) -> ClassLookup:
    entries = lexicons.read_lexicon(path).with_columns(origin=pl.lit("user"))
    word_count = entries["word"].n_unique()
    if word_count < min(FEW_WORDS, data.tokens // TOKENS_PER_LISTED_WORD):
        data.warn(
            f"--lexicon replaces the pack here, so all but its {word_count} words are unknown. "
            "To pin a few words, use auto."
        )
    is_all_lower_case = bool((entries["word"] == entries["word"].str.to_lowercase()).all())
    return ClassLookup(entries, _default_open_tags(entries), folds_case=is_all_lower_case)


def _from_readings(data: TrainingData) -> ClassLookup:
    """The readings also become a lexicon, so that the model can tag text that has not been analysed."""
    data.count("shard_readings", _count_readings)
    entries = data.db.frame("counts/readings", limit=MAX_ANALYSED_FORMS).with_columns(origin=pl.lit("analyser"))
    if entries.is_empty():
        raise UsageError("the analyser knew no word of this corpus. Check its language, or give a --lexicon.")
    return ClassLookup(entries, _default_open_tags(entries), uses_readings=True)


def _count_readings(text: Sentences) -> pa.Table:
    """How often (`n`) the analyser gave each `word` each `tag` in one shard. A pair may have several rows."""
    token_readings = text.input_columns.get(READINGS, pa.nulls(len(text), pa.string()))
    rows, distinct = dictionary_encode(token_readings.fill_null(""))
    tokens = pl.DataFrame({"form_id": text.ids, "row": rows.astype(np.uint32)})
    tags_of_rows = readings.one_per_row(pl.Series(distinct, dtype=pl.String)).drop_nulls("tag")
    counts = tokens.group_by("form_id", "row").len("n").join(tags_of_rows, on="row")
    counts = counts.select("tag", "n", word=text.forms.gather(counts["form_id"]))
    return counts.sort("word", "tag", "n").to_arrow()


class _LikelyTags:
    """Turns weights over the pack's states into ambiguity classes."""

    def __init__(self, state_tags: Sequence[str]) -> None:
        self.tags = pl.Series("tag", sorted(set(state_tags)))
        tag_of_state = index_in(pl.Series(state_tags), self.tags)
        self.state_to_tag = np.eye(len(self.tags), dtype=np.float32)[tag_of_state]  # [state, tag]

    def mask(self, weights: Array) -> Array:
        """From weights [..., state] to bool [..., tag]. The likeliest tag is always kept."""
        probabilities = prior.normalised(weights @ self.state_to_tag)
        is_likeliest = probabilities == probabilities.max(axis=-1, keepdims=True)
        return is_likeliest | (probabilities >= MIN_PACK_PROBABILITY)

    def ambiguity_class(self, weights: Array) -> str:
        return " ".join(self.tags.filter(self.mask(weights)))


def _from_pack(data: TrainingData, grammar: Grammar, state_tags: Sequence[str]) -> ClassLookup:
    """The corpus's words get entries from the pack's prior, and the pack's patterns guess at any others."""
    likely = _LikelyTags(state_tags)
    # The last pattern of `capitals` and of `suffixes` matches any word.
    _, any_capitalised_word = grammar.capitals.patterns[-1]
    *suffix_patterns, (_, any_word) = grammar.suffixes.patterns
    patterns = [*grammar.closed.patterns, (r"^\p{Lu}", any_capitalised_word), *suffix_patterns]
    guesses = [(pattern, likely.ambiguity_class(weights)) for pattern, weights in patterns]
    return ClassLookup(
        entries=_entries_from_prior(data, grammar, likely),
        open_tags=likely.ambiguity_class(any_word).split(),
        guesses=pl.DataFrame(guesses, GUESS_SCHEMA, orient="row"),
        folds_case=True,
    )


def _entries_from_prior(data: TrainingData, grammar: Grammar, likely: _LikelyTags) -> pl.DataFrame:
    """Entries for each word in lower case, and then for each spelling with capitals that the corpus has."""
    counting.count_vocabulary(data, MAX_FORMS)
    estimate = prior.estimate(data.db, grammar, [])
    words = estimate.words["word"]

    capitalised = data.db.table("forms").filter(pl.col("form") != pl.col("word")).sort("id")
    word_rows = index_in(capitalised["word"], words)
    capital_weight = np.where(capitalised["middle"].to_numpy() > 0, MID_SENTENCE_WEIGHT, 1)[:, None]
    capitalised_weights = estimate.plain[word_rows] + capital_weight * estimate.capital[word_rows]

    spellings = pl.concat([words, capitalised["form"].rename("word")])
    weights = np.concatenate([estimate.plain, capitalised_weights])
    origins = np.concatenate([estimate.origin, estimate.origin[word_rows]])
    spelling_ids, tag_ids = np.nonzero(likely.mask(weights))
    return pl.DataFrame(
        {
            "word": spellings.gather(spelling_ids),
            "tag": likely.tags.gather(tag_ids),
            "origin": pl.Series(prior.ORIGIN_NAMES).gather(origins[spelling_ids]),
        }
    )
