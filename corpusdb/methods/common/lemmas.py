"""The annotation `lemma`, a function of form and tag. A model carries all that it follows from, even the dictionary.

This module makes those tables, and applies `LemmaFinder` to tokens: once for each distinct pair of form and tag.
"""

from collections.abc import Callable
from typing import Any

import msgspec
import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages import lemma_rules
from corpusdb.languages.lemma_rules import LemmaRule
from corpusdb.languages.pack import Pack
from corpusdb.methods.common.lemma_finder import AS_WRITTEN, LemmaFinder, Settings
from corpusdb.methods.common.lemma_rivals import better_lemmas
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.common.word_annotator import PairCache, Reader, TaggedWords, WordAnnotator
from corpusdb.native.arrays import Array
from corpusdb.native.pairs import per_token
from corpusdb.native.string_memo import StringMemo
from corpusdb.store.columns import LEMMA
from corpusdb.tagsets.maps import TagMap
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.spelling import with_letters

SETTING = "lemmas"
_INFLECTING = ("NOUN", "VERB", "ADJ")  # the open classes whose lemmas the corpus may correct
_IS_THE_FORM = -1  # in place of a lemma's number


def learn_tables(
    pack: Pack, tags: list[str], gold: pl.DataFrame | None
) -> tuple[dict[str, pl.DataFrame], dict[str, Any]]:
    """The tables and settings that a model needs to give lemmas; none if its tags mean nothing known.

    `gold` has a treebank's tokens, with the columns form, tag and lemma.
    """
    to_upos = TagMap.load("upos")
    coarse = [to_upos.one(tag) for tag in tags]
    mostly_maps_to_upos = len(set(coarse) - set(UPOS)) < len(tags) / 2
    rules = lemma_rules.rules_of(pack) if mostly_maps_to_upos else []
    if not rules and gold is None:
        return {}, {}

    listed = _exceptions(pack, tags, coarse)
    usual = [lemma_rules.usual_changes(pack.dictionary_code, rule) for rule in rules]
    if gold is not None:
        attested = _commonest_first(gold)
        listed = pl.concat([attested, listed])
        if not rules:  # the treebank is all that is known, so each of its tags gets a rule
            coarse = tags
            rules = [LemmaRule((tag,), tries_usual=True) for tag in tags]
            usual = [lemma_rules.changes_by_ending(attested.filter(tag=tag)) for tag in tags]

    tables = {
        "listed_lemmas": listed.unique(["form", "tag"], keep="first", maintain_order=True),
        "usual_changes": pl.concat(changes.with_columns(rule=number) for number, changes in enumerate(usual)),
    }
    casing = pack.section("lemmas", lemma_rules.Settings)
    settings = Settings(coarse=coarse, rules=rules, capitalised=list(casing.capitalised), derived=list(casing.derived))
    return tables, {SETTING: msgspec.to_builtins(settings)}


def _exceptions(pack: Pack, tags: list[str], coarse: list[str]) -> pl.DataFrame:
    """The lemmas that the pack lists, under each of the model's tags that stands for the pack's."""
    model_tags = pl.DataFrame({"tag": coarse, "model_tag": tags})
    exceptions = model_tags.join(lemma_rules.exceptions_of(pack), on="tag")
    return exceptions.select("form", tag="model_tag", lemma="lemma").sort("form", "tag")


def _commonest_first(gold: pl.DataFrame) -> pl.DataFrame:
    """The distinct rows of form, tag and lemma."""
    counts = gold.group_by("form", "tag", "lemma").len()
    return counts.sort("len", "lemma", "form", "tag", descending=True).drop("len")


def _from_corpus(model: LearnedModel, tagger: Reader) -> pl.DataFrame:
    """The lemmas that the model's sample shows to be likelier than those which the model finds so far."""
    assert model.sample is not None
    words = tagger.as_new_words(model.sample)
    tokens = np.bincount(words.pairs.ids)
    pairs = pl.DataFrame({"form": words.new_respelled, "tag": pl.Series(model.tags)[words.new_tags], "n": tokens})
    pairs = pairs.with_columns(lemma=words.new_lemmas)
    has_capital = pl.col("lemma") != pl.col("lemma").str.to_lowercase()
    form = pl.when(has_capital).then("form").otherwise(pl.col("form").str.to_lowercase())
    return better_lemmas(pairs.with_columns(form=form)).filter(pl.col("tag").is_in(_INFLECTING))


class _Lemmas(StringMemo):
    """The lemmas of the pairs that have been met."""


class Lemmatiser(WordAnnotator):
    column = LEMMA
    setting = SETTING

    @classmethod
    def learn(cls, model: LearnedModel, data: TrainingData, new_tagger: Callable[[], Reader]) -> None:
        if not model.is_induced:
            tables, settings = learn_tables(data.pack, model.tags, data.gold_lemmas)
            model.tables |= tables
            model.settings |= settings
            if settings:
                model.dictionary = Dictionary.of(data.pack.dictionary_code)
        if SETTING in model.settings and model.sample is not None:
            inherited = [model.start.tables["listed_lemmas"]] if model.start else []
            listed = pl.concat([model.tables["listed_lemmas"], *inherited, _from_corpus(model, new_tagger())])
            model.tables["listed_lemmas"] = listed.unique(["form", "tag"], keep="first", maintain_order=True)

    def __init__(self, model: LearnedModel, dictionary: Dictionary) -> None:
        super().__init__(model, dictionary)
        self.finder = LemmaFinder(model, msgspec.convert(model.settings[SETTING], Settings), dictionary)

    def work_out(self, words: TaggedWords) -> Array:
        """The number of each new pair's lemma in the cache, or _IS_THE_FORM, as the source spells it.

        A mark keeps the source's spelling: the lemma of ’ is ’, although its normalised form is '.
        """
        lemmas = words.new_lemmas = self._find(words)
        is_mark = pl.Series(self.finder.are_among(words.new_tags, AS_WRITTEN))
        is_the_form = (lemmas == words.new_written) | (is_mark & (lemmas == words.new_forms))
        return self.numbered(lemmas.set(is_the_form, None), words.cache)

    def spelled_out(self, numbers: Array, cache: PairCache) -> pl.Series:
        """The lemmas, with null for the form."""
        return pl.Series(cache.part(_Lemmas, _Lemmas).strings(pa.array(numbers, mask=numbers == _IS_THE_FORM)))

    def numbered(self, spelled_out: pl.Series, cache: PairCache) -> Array:
        numbers = np.full(len(spelled_out), _IS_THE_FORM, np.int32)
        lemmas = spelled_out.drop_nulls().to_arrow()
        numbers[spelled_out.is_not_null().to_numpy()] = cache.part(_Lemmas, _Lemmas).numbers(lemmas)
        return numbers

    def annotate(self, words: TaggedWords) -> pa.Array:
        """Each token's lemma, or null if that is its form."""
        numbers = words.numbers[self]
        encoded = pa.array(numbers, mask=numbers == _IS_THE_FORM).dictionary_encode()
        lemmas = words.cache.part(_Lemmas, _Lemmas).strings(encoded.dictionary).cast(pa.string())
        index_of_pair = encoded.indices.fill_null(-1).to_numpy()
        return _dictionary_with_nulls(per_token(words.pairs, index_of_pair), lemmas)

    def _find(self, words: TaggedWords) -> pl.Series:
        """The lemmas of the new pairs. A name's is in its own spelling, since Walther is not Walter."""
        forms = words.new_respelled
        if forms is not words.new_forms:
            keeps_spelling = pl.Series(self.finder.are_among(words.new_tags, [*AS_WRITTEN, "PROPN"]))
            forms = with_letters(words.new_forms, self.model.letters).zip_with(keeps_spelling, forms)
        return with_letters(self.finder.lemmas(forms, words.new_tags), self.model.letters)


def _dictionary_with_nulls(indices: Array, values: pa.Array) -> pa.DictionaryArray:
    """A dictionary array that is null where an index (int32) is negative. The indices are not copied."""
    validity = np.packbits(indices >= 0, bitorder="little")
    nullable = pa.Array.from_buffers(pa.int32(), len(indices), [pa.py_buffer(validity), pa.py_buffer(indices)])
    return pa.DictionaryArray.from_arrays(nullable, values, safe=False)
