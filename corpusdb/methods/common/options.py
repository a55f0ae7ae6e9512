"""The options that methods share. A field is declared once, and gives both the keyword and the flag of `train`.

The command line reads these modules to build its help, so they import nothing heavy.
"""

from typing import Annotated, Any, ClassVar, Literal

import msgspec


def flag(about: str, metavar: str | None = None, **more: Any) -> msgspec.Meta:
    """A field's help, and any further arguments of `typer.Option`."""
    return msgspec.Meta(description=about, extra={"metavar": metavar, **more})


Natural = Annotated[int, msgspec.Meta(ge=0)]
Count = Annotated[int, msgspec.Meta(ge=1)]
SampleSize = Annotated[int, msgspec.Meta(ge=1_000, le=20_000_000), flag("How much text to learn from.", "TOKENS")]
OpenTags = Annotated[
    str | None, flag("The tags that an unknown word may take. Default: judged from the lexicon.", "TAGS")
]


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
    gold_column: Annotated[Literal["upos", "xpos"] | None, flag("Where they are. Default: upos, if it has them.")] = (
        None
    )
    map: Annotated[str | None, flag("A tag map: penn27, penn17, eagles, eagles-complex, upos, or a file.", "MAP")] = (
        None
    )
