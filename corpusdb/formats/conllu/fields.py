"""The fields of a CoNLL-U line, and how white space is written in the last of them."""

from corpusdb.text.terminal import SEPARATORS

LINGUISTIC_FIELDS = ["lemma", "upos", "xpos", "feats", "head", "deprel", "deps"]
OPTIONAL_FIELDS = [*LINGUISTIC_FIELDS, "misc"]  # each is stored as a token column of the same name
FIELDS = ["id", "form", *OPTIONAL_FIELDS]
# A column of rows on their way out. It has a contraction's form at the first of its two words, and else null.
MULTIWORD = "multiword"
EMPTY = "_"  # an optional field that has no value

# For SpacesAfter= in MISC: the format's own escapes, then \uXXXX for the white space that it has none for.
ESCAPES = {"\\": r"\\", " ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n", "|": r"\p"}
ESCAPES |= {space: rf"\u{ord(space):04X}" for space in SEPARATORS if space not in ESCAPES}
UNESCAPES = {escape: character for character, escape in ESCAPES.items()}
