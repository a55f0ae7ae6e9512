"""The options that methods share. A field gives both a keyword and a flag of `train`; see `flags.py`."""

from typing import Annotated, ClassVar, Literal

import msgspec

from corpusdb.flags import flag

Natural = Annotated[int, msgspec.Meta(ge=0)]
Count = Annotated[int, msgspec.Meta(ge=1)]
SampleSize = Annotated[int, msgspec.Meta(ge=1_000, le=20_000_000), flag("How much text to learn from.", "TOKENS")]
OpenTags = Annotated[
    str | None, flag("The tags that an unknown word may take. Default: judged from the lexicon.", "TAGS")
]
GoldColumn = Annotated[Literal["upos", "xpos"] | None, flag("Where they are. Default: upos, if it has them.")]
TagMapName = Annotated[str | None, flag("A tag map: penn27, penn17, eagles, eagles-complex, upos, or a file.", "MAP")]


class Options(msgspec.Struct, kw_only=True, forbid_unknown_fields=True):
    """What every method takes. A subclass's docstring is its method's help."""

    FILES: ClassVar[tuple[str, ...]] = ()  # the fields that name a file

    seed: Annotated[int, flag("Seeds every random choice. Default: 0.", "N", min=0, max=2**31 - 1)] = 0


class LexiconOptions(Options, kw_only=True):
    FILES: ClassVar[tuple[str, ...]] = ("lexicon",)

    lexicon: Annotated[
        str | None,
        flag("A word a line: word<TAB>TAG TAG ... In auto it pins words; elsewhere it is the whole lexicon.", "FILE"),
    ] = None


class ClassOptions(LexiconOptions, kw_only=True):
    """For a method that starts from ambiguity classes."""

    open_tags: OpenTags = None


class GoldOptions(LexiconOptions, kw_only=True):
    """For a method that can learn from labelled sentences too."""

    gold: Annotated[str | None, flag("Learn from this corpus's gold tags too.", "CORPUS")] = None
    gold_column: GoldColumn = None
    map: TagMapName = None
