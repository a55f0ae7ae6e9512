"""What `train window` takes."""

from typing import Annotated, ClassVar

from corpusdb.errors import UsageError
from corpusdb.methods.common import options
from corpusdb.methods.common.options import Natural, flag

MAX_CONTEXT = 3  # words, so that a window fits in a 64-bit number


class Options(options.ClassOptions, kw_only=True):
    """A sliding window over ambiguity classes (Sánchez-Villamil, Forcada and Carrasco). See also: corpusdb fst."""

    FILES: ClassVar[tuple[str, ...]] = ("lexicon", "overrides")

    left: Annotated[Natural, flag("Words of context before.", "N")] = 1
    right: Annotated[Natural, flag("Words of context after; at most three in all.", "N")] = 1
    iterations: Annotated[Natural, flag("At most so many; it stops sooner if the counts settle.", "N")] = 4
    word_classes: Annotated[Natural, flag("Give the N commonest words a class each.", "N")] = 0
    fallback: Annotated[bool, flag("Use smaller windows where this one was never seen.")] = True
    overrides: Annotated[str | None, flag("Your own decisions: LEFT<TAB>CLASS<TAB>RIGHT<TAB>TAG.", "FILE")] = None

    def __post_init__(self) -> None:
        if self.left + self.right > MAX_CONTEXT:
            raise UsageError(
                f"a window of {self.left} + {self.right} words is too large for memory. "
                f"Use at most {MAX_CONTEXT} in all."
            )
