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
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.common.word_annotator import WordAnnotator
from corpusdb.native.arrays import Array, appended, utf8_buffers
from corpusdb.native.pairs import pairs_of
from corpusdb.native.string_table import StringTable
from corpusdb.native.worker_cache import WorkerCache
from corpusdb.store.columns import LEMMA
from corpusdb.text.sentences import Sentences

SETTING = "lemmas"
_SLOTS_PER_FORM = 12
_MIN_HEAD, _MIN_MODIFIER, _MAX_MODIFIER = 4, 3, 18  # letters in the parts of a compound
_AS_WRITTEN = ("PUNCT", "SYM", "X")
Tables = dict[str, pl.DataFrame]


class Settings(msgspec.Struct):
    coarse: list[str]  # for each of the model's tags, the one of UD that it stands for
    rules: list[Rule]
    capitalised: list[str]
    derived: list[str]


def learn_tables(pack: Pack, tags: list[str], gold: pl.DataFrame | None) -> tuple[Tables, dict[str, Any]]:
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
    casing = pack.section("lemmas", lemma_rules.Settings)
    settings = Settings(coarse, rules, list(casing.capitalised), list(casing.derived))
    return tables, {SETTING: msgspec.to_builtins(settings)}


class _Remembered:
    """The pairs of form and tag that a worker has met, and the number of each one's lemma; -1 if it is the form."""

    def __init__(self) -> None:
        self.pairs, self.lemmas, self.numbers = StringTable(), StringTable(), np.zeros(0, np.int32)

    @property
    def nbytes(self) -> int:
        return 4 * (self.pairs.nbytes + self.lemmas.nbytes)  # so that it takes a quarter of what the tagger may


class _Dictionary:
    """Most words that are new to a worker are in no dictionary, and a table of hashes says so without a search."""

    def __init__(self, entries: pl.DataFrame) -> None:
        self.entries, self.is_taken = entries, np.zeros(_SLOTS_PER_FORM * len(entries) + 1, bool)
        self.is_taken[self._slots(entries["form"])] = True

    def _slots(self, words: pl.Series) -> Array:
        return (words.hash() % len(self.is_taken)).to_numpy()

    def __getitem__(self, words: pl.Series) -> pl.Series:
        """Each word's lemma, or null."""
        rows = np.flatnonzero(self.is_taken[self._slots(words)])
        return _scattered(len(words), rows, looked_up(self.entries, words.gather(rows)))


class _UsualChanges:
    """One rule's changes, by the ending that each is usual for."""

    def __init__(self, usual: pl.DataFrame) -> None:
        self.endings, self.changes = (
            StringTable(usual["ending"]),
            usual.select("cut", "add").unique(maintain_order=True),
        )
        numbered = usual.join(self.changes.with_row_index(), on=["cut", "add"], maintain_order="left")
        self.numbers = np.append(numbered["index"].cast(pl.Int32).to_numpy(), np.int32(-1))

    def guesses(self, words: pl.Series) -> tuple[Array, pl.Series]:
        """The words' distinct guesses, each with its word's row; a word's first comes from its longest ending."""
        lengths, found = words.str.len_chars().cast(pl.Int32).to_numpy(), list[Array]()
        letters = utf8_buffers(words.to_arrow())
        for size in range(LONGEST_ENDING, 0, -1):
            numbers = np.where(lengths > size, self.numbers[self.endings.find_affixes(letters, size)], -1)
            for longer in found:
                numbers[numbers == longer] = -1
            found.append(numbers)
        rows, places = np.nonzero((numbers := np.column_stack(found)) >= 0)
        changes = self.changes[numbers[rows, places]]
        return rows, words.gather(rows).str.head(pl.Series(lengths[rows]) - changes["cut"]) + changes["add"]


def _scattered(length: int, rows: Array, values: pl.Series) -> pl.Series:
    """For each row, the first of its values, or null. `rows` are sorted."""
    firsts, places = np.flatnonzero(np.diff(rows, prepend=-1)), np.full(length, len(values))
    places[rows[firsts]] = firsts
    return values.extend_constant(None, 1).gather(places)


class Lemmatiser(WordAnnotator):
    column = LEMMA
    setting = SETTING

    @classmethod
    def learn(cls, model: LearnedModel, data: TrainingData) -> None:
        if not model.is_induced:
            tables, settings = learn_tables(data.pack, model.tags, data.gold_lemmas)
            model.tables |= tables
            model.settings |= settings

    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        tables, tags, settings = model.tables, model.tags, model.settings
        self.settings, self.tags = msgspec.convert(settings[SETTING], Settings), pl.Series(tags)
        self.dictionary, self.listed = _Dictionary(tables["dictionary"]), tables["listed_lemmas"]
        self.usual = [_UsualChanges(tables["usual_changes"].filter(rule=n)) for n in range(len(self.settings.rules))]
        self._memories = WorkerCache[_Remembered]()

    def annotate(self, written: pa.Array, text: Sentences, tags: Array) -> pa.Array:
        """Each token's lemma, or null if that is its form. `written` is `text.forms` as the source spells them."""
        pairs = text.pairs = pairs_of(text.ids, len(text.forms), tags)
        forms, tags = text.ids[pairs.firsts], tags[pairs.firsts]
        spelled = pl.Series(written, dtype=pl.String).gather(forms)
        with self._memories.borrowed(_Remembered) as memory:
            used = memory.pairs.count
            known = memory.pairs.add(*utf8_buffers((spelled + " " + self.tags.gather(tags)).to_arrow()))
            if len(new := np.flatnonzero(known >= used)):
                lemmas = self.lemmas(text.forms.gather(forms[new]), tags[new])
                is_mark = pl.Series(self.settings.coarse).gather(tags[new]).is_in(_AS_WRITTEN)
                differs = (lemmas != spelled.gather(new)) & ~(is_mark & (lemmas == text.forms.gather(forms[new])))
                numbers = np.full(len(new), -1, np.int32)
                numbers[differs.to_numpy()] = memory.lemmas.add(*utf8_buffers(lemmas.filter(differs).to_arrow()))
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
        is_word = self.dictionary[lower.gather(rows)].is_not_null()
        is_acronym.scatter(rows, ~is_word | self.dictionary[acronyms].eq_missing(acronyms))
        # So does a word that the dictionary lacks without its capital, such as one derived from a name.
        rows, is_derived = (forms != lower).arg_true(), pl.repeat(False, len(forms), eager=True)
        as_lower, as_written = (self.dictionary[words.gather(rows)] for words in (lower, forms))
        lemma = as_lower.fill_null(as_written).fill_null(forms.gather(rows) if len(self.dictionary.entries) else "")
        is_derived.scatter(
            rows,
            (lemma.str.contains(r"^\p{Lu}[\p{L}-]+$")).fill_null(False)
            & coarse.gather(rows).is_in(self.settings.derived),
        )
        words = forms.zip_with(keeps_capitals | is_derived | coarse.is_in(_AS_WRITTEN) | is_acronym, lower)
        result = words.clone()
        for rule, usual in zip(self.settings.rules, self.usual, strict=True):
            if len(rows := (coarse.is_in(rule.tags) & ~is_acronym).arg_true()):
                result.scatter(rows, self._by_rule(rule, usual, words.gather(rows), keeps_capitals.gather(rows)))
        names, folded = self.tags.gather(tags), lower.zip_with(~keeps_capitals, forms)
        return self._listed(forms, names).fill_null(self._listed(folded, names)).fill_null(result)

    def _listed(self, forms: pl.Series, tags: pl.Series) -> pl.Series:
        pairs = pl.DataFrame({"form": forms, "tag": tags})
        return pairs.join(self.listed, on=["form", "tag"], how="left", maintain_order="left")["lemma"]

    def _by_rule(self, rule: Rule, usual: _UsualChanges, words: pl.Series, are_names: pl.Series) -> pl.Series:
        """The dictionary's lemma if it suits the tag; else a change that leads to a known word; else a guess."""
        entries = self.dictionary[words]
        if are_names.any():  # it may be known only in the other case
            lower = words.str.to_lowercase()
            spare = titled(self.dictionary[titled(words).zip_with(words == lower, lower)])
            entries = entries.fill_null(spare.zip_with(are_names, entries))
        choices = [_accepted(rule, np.arange(len(words)), words, entries, len(words))]
        for old, new in rule.changes:
            rows = (words.str.ends_with(old) & choices[0].is_null()).arg_true().to_numpy()
            is_known = self.dictionary[bases := changed(words.gather(rows), old, new)].is_not_null()
            choices.append(_scattered(len(words), rows[is_known.to_numpy()], bases.filter(is_known)))
        choices += [changed(words, old, new) for old, new in rule.sure_changes]
        if rule.has_compounds:
            choices.append(self._as_compounds(rule, words, entries.is_null().arg_true().to_numpy()))
        if rule.tries_usual:
            rows, bases = usual.guesses(words)
            choices.append(_accepted(rule, rows, bases, self.dictionary[bases], len(words)))
            is_new = (entries.is_null() & words.str.contains(r"^\p{L}[\p{L}-]+$")).to_numpy()[rows]
            choices.append(_scattered(len(words), rows[is_new], bases.filter(is_new)))
        return pl.select(pl.coalesce(*choices, words)).to_series()

    def _as_compounds(self, rule: Rule, words: pl.Series, rows: Array) -> pl.Series:
        """For some rows, what stands before the longest ending that the dictionary knows, and that ending's lemma."""
        cuts = np.arange(_MIN_MODIFIER, _MAX_MODIFIER + 1)
        which, places = np.nonzero(words.gather(rows).str.len_chars().to_numpy()[:, None] >= cuts + _MIN_HEAD)
        wholes, cut = words.gather(rows := rows[which]), pl.Series(cuts[places])
        heads = wholes.str.slice(cut)
        is_lower = wholes.str.contains(r"^\p{Ll}") | heads.str.contains(r"^\p{Lu}")
        spelled = heads.zip_with(is_lower, titled(heads))
        lemmas = _accepted(rule, np.arange(len(rows)), spelled, self.dictionary[spelled], len(rows))
        lemmas = wholes.str.head(cut) + lemmas.zip_with(is_lower, lemmas.str.to_lowercase())
        return _scattered(len(words), rows[lemmas.is_not_null().to_numpy()], lemmas.drop_nulls())


def _accepted(rule: Rule, rows: Array, forms: pl.Series, lemmas: pl.Series, length: int) -> pl.Series:
    """For each row, the first of the dictionary's lemmas for its forms that suits the rule, or null."""
    known = lemmas.is_not_null().arg_true().to_numpy()
    suited = known[rule.accepts(forms.gather(known), lemmas.gather(known)).to_numpy()]
    return _scattered(length, rows[suited], lemmas.gather(suited))
