"""Reading older and variant spellings as today's: "wußte" as "wusste". The stored forms stay the source's own."""

from functools import cached_property

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary, capitalised
from corpusdb.languages.spellings import ACCENT, CHANGE, KNOWN, SURE, WORD
from corpusdb.native.arrays import Array
from corpusdb.native.string_memo import StringMemo
from corpusdb.native.string_table import StringTable
from corpusdb.native.worker_cache import WorkerCache
from corpusdb.text.casing import ALL_CAPITALS, CAPITAL, cases
from corpusdb.text.spelling import WORD_END, Letters, with_letters

MAX_CHANGES = 3  # of those that the dictionary must confirm, in one word
MIN_LENGTH = 3  # a shorter word is too near to too many others, and is changed only if it is listed
_UNCHANGED = -1


class _Cache:
    """The forms that have been met, and the spellings of those that have another today."""

    def __init__(self) -> None:
        self.forms = StringMemo(np.zeros(0, np.int32))  # with a number in `spellings`, or _UNCHANGED
        self.spellings = StringMemo()

    @property
    def nbytes(self) -> int:
        return 4 * (self.forms.nbytes + self.spellings.nbytes)  # and so takes a quarter of what the tagger's may


class Respeller:
    def __init__(self, table: pl.DataFrame, letters: Letters, dictionary: Dictionary) -> None:
        """`table` is that of languages/spellings.py."""
        self._letters = letters
        self._dictionary = dictionary
        listed = table.filter(kind=WORD).unique("old", keep="first", maintain_order=True)
        self._listed = StringTable(listed["old"])
        self._listed_spellings = listed["new"]
        self._known = StringTable(table.filter(kind=KNOWN)["old"])
        self._changes = table.filter(pl.col("kind").is_in([CHANGE, SURE])).select("old", "new").rows()
        self._sure_changes = table.filter(kind=SURE).select("old", "new").rows()
        self._accents = dict(table.filter(kind=ACCENT).select("old", "new").rows())
        patterns = [r"^\p{L}"] if self._accents else [pattern for pattern, _ in self._changes]
        self._may_change = "|".join(f"(?:{pattern})" for pattern in patterns)
        patterns += [f"^{pl.escape_regex(word)}$" for word in listed["old"]]
        patterns += [pl.escape_regex(old.removesuffix(WORD_END)) for old, _ in letters]
        self._suspect = "|".join(f"(?i:{pattern})" for pattern in patterns)  # no other form has another spelling
        self._caches = WorkerCache[_Cache]()

    def __call__(self, forms: pl.Series) -> pl.Series:
        """Normalised forms in today's spelling, each in its own letter case."""
        if not self._suspect:
            return forms
        suspects = forms.str.contains(self._suspect).arg_true().to_numpy()
        suspected = forms.gather(suspects)
        with self._caches.borrowed(_Cache) as cache:
            numbers = cache.forms.numbers(suspected.to_arrow(), lambda new: [self._spell(suspected.gather(new), cache)])
        [spelling_of_form] = cache.forms.columns
        spellings = spelling_of_form[numbers]
        is_changed = spellings != _UNCHANGED
        if not is_changed.any():
            return forms
        respelled = pl.Series(cache.spellings.strings(spellings[is_changed]))
        return forms.clone().scatter(suspects[is_changed], respelled)

    def _spell(self, forms: pl.Series, cache: _Cache) -> Array:
        """The number of each form's spelling in the cache, or _UNCHANGED."""
        words = forms.str.to_lowercase()
        respelled = self._respelled(words)
        rows = (respelled != words).arg_true().to_numpy()
        spellings = np.full(len(forms), _UNCHANGED, np.int32)
        in_own_case = _in_case_of(forms.gather(rows), respelled.gather(rows))
        spellings[rows] = cache.spellings.numbers(in_own_case.to_arrow())
        return spellings

    def _respelled(self, words: pl.Series) -> pl.Series:
        """Some words in lower case. A listed one is what the list says, before its letters are changed or after."""
        respelled = with_letters(words, self._letters)
        entries = self._listed.find(words)
        if self._letters:
            entries = np.where(entries < 0, self._listed.find(respelled), entries)
        rows = np.flatnonzero(entries >= 0)
        return self._changed(respelled).scatter(rows, self._listed_spellings.gather(entries[rows]))

    def _changed(self, words: pl.Series) -> pl.Series:
        """Each word that is not known, as the known one that the fewest changes make of it, if there is one."""
        result = words.clone()
        if not self._changes and not self._accents:
            return result
        tries = words.to_frame("word").with_row_index("row").with_columns(change=pl.lit(-1))
        tries = tries.filter(pl.col("word").str.contains(self._may_change))
        tries = tries.filter(pl.col("word").str.len_chars() >= MIN_LENGTH)
        tries = tries.filter(~self._is_known(tries["word"]))
        for pattern, new in self._sure_changes:  # what is left if no known word is found
            result.scatter(tries["row"], result.gather(tries["row"]).str.replace_all(pattern, new))
        for changes in range(MAX_CHANGES + 1):
            if tries.is_empty() or (changes and not self._changes):
                break
            if changes:
                tries = self._with_one_more_change(tries)
            found = tries.with_columns(word=self._as_known(tries["word"])).drop_nulls().unique("row", keep="first")
            result.scatter(found["row"], found["word"])
            tries = tries.join(found, on="row", how="anti", maintain_order="left")
        return result

    def _with_one_more_change(self, tries: pl.DataFrame) -> pl.DataFrame:
        """Changes are made in the pack's order, so that no set of them is tried twice."""
        word = pl.col("word")
        parts = []
        for number, (pattern, new) in enumerate(self._changes):
            fitting = tries.lazy().filter(pl.col("change") < number).filter(word.str.contains(pattern))
            parts.append(fitting.with_columns(word.str.replace_all(pattern, new), change=pl.lit(number)))
        return pl.concat(parts).collect(engine="in-memory")

    def _as_known(self, words: pl.Series) -> pl.Series:
        """Each word if it is known; else a known one that differs in its accents alone; else null."""
        choices: list[pl.Expr | pl.Series] = [pl.when(self._is_known(words)).then(words)]
        if self._accents and len(words):
            plain = words.str.replace_many(self._accents)
            choices += [pl.when(self._is_known(plain)).then(plain), self._accented.lemmas(plain)]
        return pl.select(pl.coalesce(choices)).to_series()

    @cached_property
    def _accented(self) -> Dictionary:
        """The known words that have accents, each as the lemma of itself without them. The pack's own come first."""
        words = pl.concat([pl.Series(self._known.strings()), self._dictionary.entries["form"]])
        accented = words.filter(words.str.contains_any(list(self._accents))).rename("lemma")
        entries = pl.DataFrame({"form": accented.str.replace_many(self._accents), "lemma": accented})
        return Dictionary.from_entries(entries)

    def _is_known(self, words: pl.Series) -> pl.Series:
        is_known = pl.Series(self._known.find(words) >= 0) | self._dictionary.has(words)
        others = (~is_known).arg_true()
        return is_known.scatter(others, self._dictionary.has(capitalised(words.gather(others))))


def _in_case_of(forms: pl.Series, words: pl.Series) -> pl.Series:
    letter_cases = cases(forms)
    words = capitalised(words).zip_with(pl.Series(letter_cases == CAPITAL), words)
    return words.str.to_uppercase().zip_with(pl.Series(letter_cases == ALL_CAPITALS), words)
