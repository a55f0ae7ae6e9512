"""A language's part in tokenising."""

import msgspec


class TokeniserRules(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The table `[tokeniser]` of a language pack. Words are in lower case, with no final full stop."""

    titles: tuple[str, ...] = ()  # abbreviations that never end a sentence: Mr.
    abbreviations: tuple[str, ...] = ()  # abbreviations that may end one: etc.
    capital_abbreviations: tuple[str, ...] = ()  # abbreviations only with a capital, being words otherwise: Sat.
    sentence_starters: tuple[str, ...] = ()  # with a capital, these end the sentence after an abbreviation: The
    before_numbers: tuple[str, ...] = ()  # a full stop between one of these and a number ends no sentence: no. 3
    letter_words: tuple[str, ...] = ()  # single capitals that are words, not initials: I
    clitics: tuple[str, ...] = ()  # endings that are tokens of their own: n't
    elisions: tuple[str, ...] = ()  # beginnings that are tokens of their own: l'
    endings: tuple[str, ...] = ()  # patterns for the end of a word, whose group is a token of its own
    hosts: str = ""  # a pattern for the lemmas that can take those; with it, the dictionary must confirm each split
    host_endings: tuple[str, ...] = ()  # what a host may have lost before them: the e of fare, in farlo
    apostrophe_accents: tuple[str, ...] = ()  # last letters that may be typed with an apostrophe for the accent: é
    dictionary: str = ""  # the code of the one that `hosts` and `apostrophe_accents` ask; the pack fills it in
    patterns: tuple[str, ...] = ()  # for further kinds of token: EU:s
    names: tuple[str, ...] = ()  # abbreviations that with a capital are names, unless a number stands by: Jan.
    before_stops: tuple[str, ...] = ()  # abbreviations whose full stop is a token, and ends no sentence
    splits: tuple[str, ...] = ()  # words to split, written with a space between their tokens: can not
    keep: tuple[str, ...] = ()  # words never to split: aujourd'hui
    split_hyphens: bool = False  # whether a compound is split at its hyphens
    hyphen_prefixes: tuple[str, ...] = ()  # these keep their hyphen where others are split: e-mail
    units: tuple[str, ...] = ()  # split from a number that they follow: 5km
    capital_words: tuple[str, ...] = ()  # function words that may have a capital anywhere: Sie
    farewells: tuple[str, ...] = ()  # with a comma, these end the sentence before a signature: Regards
    conjunctions: tuple[str, ...] = ()  # before one of these, a hyphen that ends a line breaks no word: Ein- und
    colon_before_sentence: bool = False  # whether a quotation or a capital after a colon starts a sentence
    ordinal_stop: bool = False  # whether a full stop after one or two digits makes an ordinal: 3. Mai
