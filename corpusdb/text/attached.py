"""What is attached to a word's end, where only a dictionary can tell a token from a part of the word."""

import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.spelling import unaccented
from corpusdb.text.token_pattern import APOSTROPHE


def split_endings(words: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Polish `byłem` becomes `był em`, but Italian `Carlo` stays whole. Each pattern is tried on what is left."""
    if not rules.endings:
        return words
    hosts = words
    endings = pl.repeat("", len(words), eager=True)
    for pattern in rules.endings:
        ending = hosts.str.extract(f"(?i){pattern}$")
        hosts = hosts.str.strip_suffix(ending).fill_null(hosts)
        endings = (" " + ending + endings).fill_null(endings)
    split = hosts + endings
    if not rules.hosts:
        return split
    rows = (endings != "").arg_true()
    unconfirmed = rows.filter(~_is_confirmed(words.gather(rows), hosts.gather(rows), rules))
    return split.scatter(unconfirmed, words.gather(unconfirmed))


def _is_confirmed(words: pl.Series, hosts: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Whether the host is a word that takes such endings, and the whole is no other word."""
    if words.is_empty():
        return pl.Series(dtype=pl.Boolean)
    dictionary = Dictionary.of(rules.dictionary)
    of_whole = dictionary.lemmas(_last_word(words))
    is_confirmed = pl.repeat(False, len(words), eager=True)
    for ending in ("", *rules.host_endings):
        of_host = dictionary.lemmas(_last_word(hosts) + ending)
        takes_endings = of_host.str.contains(rules.hosts).fill_null(False)
        is_confirmed |= takes_endings & (of_whole == of_host).fill_null(True)
    return is_confirmed


def _last_word(split: pl.Series) -> pl.Series:
    """In lower case, and without an elision that has been split off before it."""
    return split.str.replace("^.* ", "").str.to_lowercase()


def with_accent_apostrophes(chunks: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Join `perche '` again in split chunks, where the apostrophe stands for an accent, and closes no quotation.

    It does if the word is known with the accent or, in lower case, is not known without it.
    """
    if not rules.apostrophe_accents:
        return chunks
    plain = {letter: unaccented(letter) for letter in rules.apostrophe_accents}
    vowels = pl.escape_regex("".join(plain.values()))
    before = rf"(?:\p{{L}}+{APOSTROPHE} |[^\p{{L}}'‘`]+ )?"  # an elision, or marks that are no single quote
    pattern = rf"^({before})(\p{{L}}*(?i:[{vowels}])) ({APOSTROPHE})"
    found = chunks.str.extract(pattern, 2)
    rows = found.is_not_null().arg_true()
    if not len(rows):
        return chunks

    dictionary = Dictionary.of(rules.dictionary)
    words = found.gather(rows).str.to_lowercase()
    is_accent = ~dictionary.has(words) & (words == found.gather(rows))
    for letter, vowel in plain.items():
        is_accent |= words.str.ends_with(vowel) & dictionary.has(words.str.head(-1) + letter)
    rows = rows.filter(is_accent)
    return chunks.scatter(rows, chunks.gather(rows).str.replace(pattern, "$1$2$3"))
