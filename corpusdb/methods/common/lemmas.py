"""Lemmas, as a function of form and tag. A model carries all that they follow from, the dictionary included."""

from typing import Any

import msgspec
import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.languages import lemma_rules
from corpusdb.languages.dictionaries import dictionary
from corpusdb.languages.evidence import changed, looked_up, titled
from corpusdb.languages.lemma_rules import LONGEST_ENDING, Rule
from corpusdb.languages.pack import Pack
from corpusdb.languages.tagsets import UPOS, TagMap
from corpusdb.text.arrays import Array, appended, string_bytes
from corpusdb.text.memories import Memories
from corpusdb.text.numbering import Numbering
from corpusdb.text.pairing import pairs_of
from corpusdb.text.sentences import Sentences

SETTING = "lemmas"
_NAMING = ("ADJ", "NOUN")
_AS_WRITTEN = ("PUNCT", "SYM", "X")
Tables = dict[str, pl.DataFrame]


class Settings(msgspec.Struct):
    coarse: list[str]  # for each of the model's tags, the one of UD that it stands for
    rules: list[Rule]
    capitalised: list[str]


def learn(pack: Pack, tags: list[str], gold: pl.DataFrame | None) -> tuple[Tables, dict[str, Any]]:
    """A model's further tables and settings; none if its tags mean nothing known. `gold` has form, tag and lemma."""
    coarse = [TagMap.load("upos").one(tag) for tag in tags]
    rules = lemma_rules.rules_of(pack) if 2 * len(set(coarse) - set(UPOS)) < len(tags) else []
    if not rules and gold is None:
        return {}, {}
    known = pl.DataFrame({"tag": coarse, "own": tags}).join(lemma_rules.exceptions_of(pack), on="tag")
    entries = [known.select("form", tag="own", lemma="lemma").sort("form", "tag")]
    usual = [lemma_rules.usual_changes(pack.dictionary_code, rule) for rule in rules]
    if gold is not None:
        counts = gold.group_by("form", "tag", "lemma").len().sort("len", "lemma", "form", "tag", descending=True)
        entries.insert(0, counts.drop("len"))
        if not rules:  # the treebank is all that is known
            coarse, rules = tags, [Rule((tag,), tries_usual=True) for tag in tags]
            usual = [lemma_rules.changes_by_ending(counts.filter(tag=tag)) for tag in tags]
    tables = {
        "dictionary": dictionary(pack.dictionary_code),
        "listed_lemmas": pl.concat(entries).unique(["form", "tag"], keep="first", maintain_order=True),
        "usual_changes": pl.concat(part.with_columns(rule=number) for number, part in enumerate(usual)),
    }
    settings = Settings(coarse, rules, list(pack.section("lemmas", lemma_rules.Settings).capitalised))
    return tables, {SETTING: msgspec.to_builtins(settings)}


class _Remembered:
    """The pairs of form and tag that a worker has met, and the number of each one's lemma; -1 if it is the form."""

    def __init__(self) -> None:
        self.pairs, self.lemmas, self.numbers = Numbering(), Numbering(), np.zeros(0, np.int32)

    @property
    def nbytes(self) -> int:
        return 4 * (self.pairs.nbytes + self.lemmas.nbytes)  # so that it takes a quarter of what the tagger may


class Lemmatiser:
    def __init__(self, tables: Tables, tags: list[str], settings: dict[str, Any]) -> None:
        self.settings, self.tags = msgspec.convert(settings[SETTING], Settings), pl.Series(tags)
        self.dictionary, self.listed = tables["dictionary"], tables["listed_lemmas"]
        self.usual = [tables["usual_changes"].filter(rule=number) for number in range(len(self.settings.rules))]
        self._memories = Memories[_Remembered]()

    def column(self, written: pa.Array, text: Sentences, tags: Array) -> pa.Array:
        """Each token's lemma, or null if that is its form. `written` is `text.forms` as the source spells them."""
        pairs = text.pairs = pairs_of(text.ids, len(text.forms), tags)
        forms, tags = text.ids[pairs.firsts], tags[pairs.firsts]
        spelled = pl.Series(written, dtype=pl.String).gather(forms)
        with self._memories.borrowed(_Remembered) as memory:
            used = memory.pairs.count
            known = memory.pairs.add(*string_bytes((spelled + " " + self.tags.gather(tags)).to_arrow()))
            if len(new := np.flatnonzero(known >= used)):
                lemmas = self.lemmas(text.forms.gather(forms[new]), tags[new])
                numbers, differs = np.full(len(new), -1, np.int32), lemmas != spelled.gather(new)
                numbers[differs.to_numpy()] = memory.lemmas.add(*string_bytes(lemmas.filter(differs).to_arrow()))
                memory.numbers = appended(memory.numbers, used, numbers)
            numbers = memory.numbers[known]
            by_pair = pa.array(numbers, mask=numbers < 0).dictionary_encode()
            values = memory.lemmas.strings().take(by_pair.dictionary).cast(pa.string())
        indices = by_pair.indices.fill_null(-1).to_numpy().take(pairs.ids)
        present = pa.py_buffer(np.packbits(indices >= 0, bitorder="little"))
        nullable = pa.Array.from_buffers(pa.int32(), len(indices), [present, pa.py_buffer(indices)])
        return pa.DictionaryArray.from_arrays(nullable, values, safe=False)

    def lemmas(self, forms: pl.Series, tags: Array) -> pl.Series:
        coarse, lower = pl.Series(self.settings.coarse).gather(tags), forms.str.to_lowercase()
        keeps_capitals = coarse.is_in(self.settings.capitalised)
        # An abbreviation in capitals stays so, unless it is only a word that is shouted.
        is_acronym = forms.str.contains(r"^\p{Lu}[\p{Lu}\p{N}&.-]+$")
        acronyms = forms.gather(rows := is_acronym.arg_true())
        is_word = looked_up(self.dictionary, lower.gather(rows)).is_not_null()
        is_acronym.scatter(rows, ~is_word | looked_up(self.dictionary, acronyms).eq_missing(acronyms))
        # So does a word that the dictionary lacks without its capital, such as one derived from a name.
        rows, is_derived = (forms != lower).arg_true(), pl.repeat(False, len(forms), eager=True)
        as_lower, as_written = (looked_up(self.dictionary, words.gather(rows)) for words in (lower, forms))
        lemma = as_lower.fill_null(as_written).fill_null(forms.gather(rows) if len(self.dictionary) else "")
        is_derived.scatter(
            rows, (lemma.str.contains(r"^\p{Lu}[\p{L}-]+$")).fill_null(False) & coarse.gather(rows).is_in(_NAMING)
        )
        words = forms.zip_with(keeps_capitals | is_derived | coarse.is_in(_AS_WRITTEN) | is_acronym, lower)
        result = words.clone()
        for rule, usual in zip(self.settings.rules, self.usual, strict=True):
            if len(rows := (coarse.is_in(rule.tags) & ~is_acronym).arg_true()):
                result.scatter(rows, self._by_rule(rule, usual, words.gather(rows), keeps_capitals.gather(rows)))
        frame = pl.DataFrame({"tag": self.tags.gather(tags)})
        listed = [
            frame.with_columns(form=key).join(self.listed, on=["form", "tag"], how="left", maintain_order="left")[
                "lemma"
            ]
            for key in (forms, lower.zip_with(~keeps_capitals, forms))
        ]
        return listed[0].fill_null(listed[1]).fill_null(result)

    def _by_rule(self, rule: Rule, usual: pl.DataFrame, words: pl.Series, are_names: pl.Series) -> pl.Series:
        """The dictionary's lemma if it suits the tag; else a change that leads to a known word; else a guess."""
        entries = looked_up(self.dictionary, words)
        if are_names.any():  # it may be known only in the other case
            lower = words.str.to_lowercase()
            spare = titled(looked_up(self.dictionary, titled(words).zip_with(words == lower, lower)))
            entries = entries.fill_null(spare.zip_with(are_names, entries))
        result = pl.select(pl.when(rule.accepts(words, entries)).then(entries)).to_series()
        rows = result.is_null().arg_true()
        rest, is_new = words.gather(rows), entries.gather(rows).is_null()
        guesses = [self._guess(usual, rest, size) for size in range(LONGEST_ENDING, 0, -1)]
        tries = [changed(rest, old, new) for old, new in rule.changes]
        known = [pl.when(looked_up(self.dictionary, other).is_not_null()).then(other) for other in tries]
        for base in guesses * rule.tries_usual:
            known.append(pl.when(rule.accepts(base, lemmas := looked_up(self.dictionary, base))).then(lemmas))
        guess = pl.when(is_new & rule.tries_usual & rest.str.contains(r"^\p{L}[\p{L}-]+$")).then(pl.coalesce(guesses))
        return result.scatter(rows, pl.select(pl.coalesce(*known, guess, rest)).to_series()) if len(rows) else result

    @staticmethod
    def _guess(usual: pl.DataFrame, words: pl.Series, size: int) -> pl.Series:
        frame = pl.DataFrame({"word": words, "ending": words.str.tail(size)})
        frame = frame.join(usual, on="ending", how="left", maintain_order="left")
        length = pl.col("word").str.len_chars().cast(pl.Int32)
        guess = pl.when(length > size).then(pl.col("word").str.head(length - pl.col("cut")) + pl.col("add"))
        return frame.select(guess.alias(str(size))).to_series()
