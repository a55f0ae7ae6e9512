"""What `train types` takes."""

from typing import Annotated, Literal, NamedTuple

import msgspec

from corpusdb.methods.common import options
from corpusdb.methods.common.options import Count, flag

MAX_FORMS = 200_000  # the commonest forms of the corpus, which are all that is counted
Positive = Annotated[float, msgspec.Meta(gt=0)]


class _Defaults(NamedTuple):
    sweeps: int
    chains: int
    beta: float


_PAPERS_DEFAULTS = _Defaults(sweeps=30, chains=1, beta=1.0)
_EXTENDED_DEFAULTS = _Defaults(sweeps=60, chains=4, beta=0.1)


class Options(options.Options, kw_only=True):
    """Word classes from raw text alone, in any language: one tag per word (Lee, Haghighi and Barzilay)."""

    tags: Annotated[int, msgspec.Meta(ge=2, le=1000), flag("How many tags to find.", "K")] = 45
    variant: Annotated[
        Literal["1tw", "prior", "feats", "extended"],
        flag("One of the paper's three models, or ours.", case_sensitive=False),
    ] = "extended"
    sweeps: Annotated[Count, flag("Passes over the words. Default: 60 if extended, else 30.", "N")] = 0
    chains: Annotated[Count, flag("Keep the likeliest of N runs. Default: 4 if extended, else 1.", "N")] = 0
    alpha: Annotated[Positive, flag("The prior of transitions and emissions.", "X")] = 0.1
    beta: Annotated[Positive, flag("The prior of tags and features. Default: 0.1 if extended, else 1.", "X")] = 0
    max_words: Annotated[
        int, msgspec.Meta(ge=1, le=MAX_FORMS), flag("Rarer words are tagged by their features.", "N")
    ] = 40_000

    def __post_init__(self) -> None:
        """Fill in the options whose default depends on the variant. They are 0 if they were not given."""
        defaults = _EXTENDED_DEFAULTS if self.is_extended else _PAPERS_DEFAULTS
        self.sweeps = self.sweeps or defaults.sweeps
        self.chains = self.chains or defaults.chains
        self.beta = self.beta or defaults.beta

    @property
    def is_extended(self) -> bool:
        return self.variant == "extended"
