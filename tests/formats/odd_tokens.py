"""A table of tokens with white space in every field, which no tokeniser would give."""

from tests.formats.samples import parquet

# Each form, and how CoNLL-U writes it.
ODD_FORMS = {
    "a\tb": "a b", "c\nd": "c d", "e\r\n\nf": "e f", " g  h ": "g h", "i\u2028j": "i j", "10\u00a0000": "10\u00a0000",
    "\n": "_", " ": "_", "-\n": "-", "e": "e", "\u0301": "\u0301",
}  # fmt: skip


def odd_tokens():
    """One sentence of those forms, as Parquet."""
    forms = list(ODD_FORMS)
    ones = [1] * len(forms)
    columns = {"doc_id": ones, "id": ["a\tb\nc"] * len(forms), "sentence": ones, "position": range(1, len(forms) + 1)}
    spaces = [*["\t[\n"] * (len(forms) - 2), "", ""]
    return parquet(columns | {"form": forms, "tag": forms, "lemma": ["", *forms[1:]], "space_after": spaces})
