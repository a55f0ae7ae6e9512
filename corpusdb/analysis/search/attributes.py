"""The attributes of a token that a query can test and `--by` can count.

They are the word, and each annotation of `store/columns.py` that has CQL names. An annotation's attribute has the
annotation's own name.
"""

from corpusdb.store import columns
from corpusdb.store.columns import Annotation

WORD = "word"
_WORD_CQL_NAMES = ("word", "form")


def searchable_annotations() -> dict[str, Annotation]:
    """The annotations that are attributes, by name. Those that the word counts hold come first."""
    searchable = [annotation for annotation in columns.ANNOTATIONS if annotation.cql_names]
    in_order = sorted(searchable, key=lambda annotation: (not annotation.is_per_word, annotation.name))
    return {annotation.name: annotation for annotation in in_order}


def attribute_names() -> list[str]:
    """What `--by` takes."""
    return [WORD, *searchable_annotations()]


def attributes_by_cql_name() -> dict[str, str]:
    """The attribute that each name in a query stands for, such as `tag` for `pos`."""
    attributes = dict.fromkeys(_WORD_CQL_NAMES, WORD)
    for name, annotation in searchable_annotations().items():
        attributes |= dict.fromkeys(annotation.cql_names, name)
    return attributes


def plural(attribute: str) -> str:
    """For messages: "lemmas", but "features"."""
    return attribute.replace("_", " ").removesuffix("s") + "s"
