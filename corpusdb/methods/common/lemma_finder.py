"""Finding the lemma of a form with a tag, from a model's listed lemmas, its dictionary and its rules.

Every step works on a whole column of words, and gives null for those that it cannot decide. docs/packs.md explains the
rules under "Lemma rules".
"""

from collections.abc import Callable, Collection

import msgspec
import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, capitalised, first_of_each_row
from corpusdb.languages.lemma_rules import LONGEST_ENDING, LemmaRule
from corpusdb.languages.morphology import Change
from corpusdb.methods.common.model import LearnedModel
from corpusdb.native.arrays import Array, utf8_buffers
from corpusdb.native.string_table import StringTable

AS_WRITTEN = ("PUNCT", "SYM", "X")  # the tags whose forms keep their letter case and their spelling
# The letters in the two parts of a compound: the modifier, and the head, which comes last and inflects.
_MODIFIER_LENGTHS = np.arange(3, 19)
_MIN_HEAD_LENGTH = 4

_ALL_CAPITALS = r"^\p{Lu}[\p{Lu}\p{N}&.-]+$"
_SHOUTED = r"^\p{Lu}{4,}$"  # a shorter word in capitals is more often an abbreviation
_CAPITALISED_WORD = r"^\p{Lu}[\p{L}-]+$"
_ANY_WORD = r"^\p{L}[\p{L}-]+$"


class Settings(msgspec.Struct):
    """What a model stores about lemmas, beside its tables. The last three speak of the coarse tags."""

    coarse: list[str]  # for each of the model's tags, the one of UD that it stands for
    rules: list[LemmaRule]
    capitalised: list[str]  # these two are the pack's `lemma_rules.Settings`
    derived: list[str]


class LemmaFinder:
    def __init__(self, model: LearnedModel, settings: Settings, dictionary: Dictionary) -> None:
        self.settings = settings
        self.tags = pl.Series(model.tags)
        self.dictionary = dictionary
        self.listed = model.tables["listed_lemmas"]
        self._listed_words = StringTable(self.listed["form"].str.to_lowercase())
        self.searches = [
            _RuleSearch(rule, self.dictionary, model.tables["usual_changes"].filter(rule=number))
            for number, rule in enumerate(settings.rules)
        ]

    def lemmas(self, forms: pl.Series, tags: Array) -> pl.Series:
        """Each form's lemma: a listed one, or else what its tag's rule finds. `tags` are indices in the model's."""
        lower = forms.str.to_lowercase()
        has_capital = (forms != lower).to_numpy()
        keeps_capitals = self.are_among(tags, self.settings.capitalised)
        in_capitals = _tested(has_capital, lambda rows: forms.gather(rows).str.contains(_ALL_CAPITALS))
        is_acronym = _tested(in_capitals, lambda rows: self._is_acronym(forms.gather(rows)))
        shouted_nouns = np.flatnonzero(in_capitals & ~is_acronym & keeps_capitals & self.are_among(tags, ["NOUN"]))
        forms = forms.clone().scatter(shouted_nouns, capitalised(lower.gather(shouted_nouns)))
        may_be_from_name = has_capital & self.are_among(tags, self.settings.derived)
        is_from_name = _tested(may_be_from_name, lambda rows: self._is_only_capitalised(forms.gather(rows)))
        keeps_case = keeps_capitals | is_from_name | is_acronym | self.are_among(tags, AS_WRITTEN)
        words = forms.zip_with(pl.Series(keeps_case), lower)

        lemmas = words.clone()
        for search in self.searches:
            rows = np.flatnonzero(self.are_among(tags, search.rule.tags) & ~is_acronym)
            if len(rows):
                lemmas.scatter(rows, search.lemmas(words.gather(rows), pl.Series(keeps_capitals[rows])))

        rows = np.flatnonzero(self._listed_words.find(lower) >= 0)
        tag_names = self.tags.gather(tags[rows])
        as_written = self._listed(forms.gather(rows), tag_names)
        in_lower_case = self._listed(
            forms.gather(rows).zip_with(pl.Series(keeps_capitals[rows]), lower.gather(rows)), tag_names
        )
        return lemmas.scatter(rows, as_written.fill_null(in_lower_case).fill_null(lemmas.gather(rows)))

    def are_among(self, tags: Array, coarse_tags: Collection[str]) -> Array:
        """Which of some indices in the model's tags stand for one of these of UD's."""
        return np.isin(self.settings.coarse, list(coarse_tags))[tags]

    def _is_acronym(self, in_capitals: pl.Series) -> pl.Series:
        """Which forms in capitals are abbreviations, and not ordinary words that are shouted."""
        lower = in_capitals.str.to_lowercase()
        is_ordinary_word = self.dictionary.has(lower)
        if "NOUN" in self.settings.capitalised:
            is_ordinary_word |= self.dictionary.has(capitalised(lower)) & in_capitals.str.contains(_SHOUTED)
        is_own_lemma = self.dictionary.lemmas(in_capitals).eq_missing(in_capitals)
        return ~is_ordinary_word | is_own_lemma

    def _is_only_capitalised(self, with_capital: pl.Series) -> pl.Series:
        """Which forms have a capital that the dictionary does not take away, as "Parisian" has."""
        lemmas = self.dictionary.lemmas(with_capital.str.to_lowercase())
        lemmas = lemmas.fill_null(self.dictionary.lemmas(with_capital))
        if len(self.dictionary):  # an empty one lacks every word, which shows nothing
            lemmas = lemmas.fill_null(with_capital)
        return lemmas.str.contains(_CAPITALISED_WORD).fill_null(False)

    def _listed(self, forms: pl.Series, tags: pl.Series) -> pl.Series:
        pairs = pl.DataFrame({"form": forms, "tag": tags})
        return pairs.join(self.listed, on=["form", "tag"], how="left", maintain_order="left")["lemma"]


def _tested(is_candidate: Array, test: Callable[[Array], pl.Series]) -> Array:
    """Which of the candidates pass a test, which is given their rows."""
    rows = np.flatnonzero(is_candidate)
    passes = np.zeros(len(is_candidate), bool)
    passes[rows] = test(rows).to_numpy()
    return passes


class _RuleSearch:
    """Finds lemmas by one rule."""

    def __init__(self, rule: LemmaRule, dictionary: Dictionary, usual_changes: pl.DataFrame) -> None:
        self.rule = rule
        self.dictionary = dictionary
        self.usual = _UsualChanges(usual_changes)

    def lemmas(self, words: pl.Series, keeps_capitals: pl.Series) -> pl.Series:
        """The dictionary's lemma if it suits the rule; else a change that leads to a known word; else a guess."""
        in_dictionary = self._look_up(words, keeps_capitals)
        suited = self._first_suited(words, in_dictionary, rows=np.arange(len(words)), length=len(words))
        undecided = suited.is_null().arg_true()
        if undecided.is_empty():
            return suited
        is_new = in_dictionary.gather(undecided).is_null()
        return suited.scatter(undecided, self._by_changes(words.gather(undecided), is_new))

    def _by_changes(self, words: pl.Series, is_new: pl.Series) -> pl.Series:
        """The first of the rule's changes that fits each word; or else the word."""
        choices = [self._changed_to_known(words, change) for change in self.rule.changes]
        choices += [change.apply(words) for change in self.rule.sure_changes]
        if self.rule.has_compounds:
            choices.append(self._as_compounds(words, is_new))
        if self.rule.tries_usual:
            choices += self._by_usual_change(words, is_new)
        choices += [self._changed_to_known(words, change) for change in self.rule.last_changes]
        return pl.select(pl.coalesce(*choices, words)).to_series()

    def _look_up(self, words: pl.Series, keeps_capitals: pl.Series) -> pl.Series:
        """The dictionary's lemmas. A word that keeps its capital may be known only in the other letter case."""
        lemmas = self.dictionary.lemmas(words)
        rows = (keeps_capitals & lemmas.is_null()).arg_true()
        if rows.is_empty():
            return lemmas
        unknown = words.gather(rows)
        lower = unknown.str.to_lowercase()
        in_other_case = capitalised(unknown).zip_with(unknown == lower, lower)
        return lemmas.scatter(rows, capitalised(self.dictionary.lemmas(in_other_case)))

    def _first_suited(self, forms: pl.Series, lemmas: pl.Series, rows: Array, length: int) -> pl.Series:
        """For each of `length` rows, the first lemma that suits the rule. `rows` has the row of each form and lemma."""
        known = lemmas.is_not_null().arg_true().to_numpy()
        is_suited = self.rule.accepts(forms.gather(known), lemmas.gather(known))
        suited = known[is_suited.to_numpy()]
        return first_of_each_row(lemmas.gather(suited), rows[suited], length)

    def _changed_to_known(self, words: pl.Series, change: Change) -> pl.Series:
        """The changed words, where the dictionary knows them."""
        rows = words.str.ends_with(change.old).arg_true().to_numpy()
        changed = change.apply(words.gather(rows))
        is_known = self.dictionary.has(changed)
        return first_of_each_row(changed.filter(is_known), rows[is_known.to_numpy()], len(words))

    def _by_usual_change(self, words: pl.Series, is_new: pl.Series) -> list[pl.Series]:
        """Two choices: the lemma of a changed word that the dictionary knows; and for a new word, the changed word."""
        rows, guesses = self.usual.guesses(words)
        of_guesses = self._first_suited(guesses, self.dictionary.lemmas(guesses), np.arange(len(rows)), len(rows))
        confirmed = self._first_suited(words.gather(rows), of_guesses, rows=rows, length=len(words))
        may_guess = (is_new & words.str.contains(_ANY_WORD)).to_numpy()[rows]
        unconfirmed = first_of_each_row(guesses.filter(may_guess), rows[may_guess], len(words))
        return [confirmed, unconfirmed]

    def _as_compounds(self, words: pl.Series, is_new: pl.Series) -> pl.Series:
        """A new word's lemma from that of its longest known head: Gründerzeit|häusern gives Gründerzeit|haus."""
        new = is_new.arg_true().to_numpy()
        lengths = words.gather(new).str.len_chars().to_numpy()
        # From here on there is a row for each way to split a word, with the longest head first.
        which_word, which_length = np.nonzero(lengths[:, None] >= _MODIFIER_LENGTHS + _MIN_HEAD_LENGTH)
        rows = new[which_word]
        compounds = words.gather(rows)
        modifier_lengths = pl.Series(_MODIFIER_LENGTHS[which_length])
        heads = compounds.str.slice(modifier_lengths)

        # The head of a capitalised compound is looked up with a capital, which its lemma then loses.
        keeps_case = compounds.str.contains(r"^\p{Ll}") | heads.str.contains(r"^\p{Lu}")
        heads = heads.zip_with(keeps_case, capitalised(heads))
        lemmas = self._first_suited(heads, self.dictionary.lemmas(heads), rows=np.arange(len(rows)), length=len(rows))
        lemmas = compounds.str.head(modifier_lengths) + lemmas.zip_with(keeps_case, lemmas.str.to_lowercase())
        return first_of_each_row(lemmas.drop_nulls(), rows[lemmas.is_not_null().to_numpy()], len(words))


class _UsualChanges:
    """One rule's changes, by the ending that each is usual for. See `lemma_rules.changes_by_ending`."""

    def __init__(self, by_ending: pl.DataFrame) -> None:
        self.endings = StringTable(by_ending["ending"])
        self.changes = by_ending.select("cut", "add").unique(maintain_order=True)
        numbered = by_ending.join(self.changes.with_row_index(), on=["cut", "add"], maintain_order="left")
        # An ending that is not found has the code -1, and so gets the -1 that is added here.
        self.change_of_ending = np.append(numbered["index"].cast(pl.Int32).to_numpy(), np.int32(-1))

    def guesses(self, words: pl.Series) -> tuple[Array, pl.Series]:
        """The row of each guess's word, and the guesses. A word's are distinct, and its longest ending's is first."""
        lengths = words.str.len_chars().cast(pl.Int32).to_numpy()
        letters = utf8_buffers(words.to_arrow())
        by_size: list[Array] = []
        for size in range(LONGEST_ENDING, 0, -1):
            endings = self.endings.find_affixes(letters, size)
            numbers = np.where(lengths > size, self.change_of_ending[endings], -1)
            for of_longer_ending in by_size:
                numbers[numbers == of_longer_ending] = -1
            by_size.append(numbers)

        found = np.column_stack(by_size)
        rows, columns = np.nonzero(found >= 0)
        changes = self.changes[found[rows, columns]]
        stems = words.gather(rows).str.head(pl.Series(lengths[rows]) - changes["cut"])
        return rows, stems + changes["add"]
