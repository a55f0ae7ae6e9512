"""What `train bootstrap` takes."""

from typing import Annotated, Literal

import msgspec

from corpusdb.methods.common import options
from corpusdb.methods.common.options import Count, flag


class Options(options.Options, kw_only=True):
    """Function words, endings and a tagger from raw text alone, in any language (Zhao and Marcus 2011)."""

    diversity: Annotated[
        Literal["typeC", "tokenC"], flag("Count contexts by type or by token.", "typeC|tokenC", case_sensitive=False)
    ] = "typeC"
    rounds: Annotated[
        int, msgspec.Meta(ge=1, le=200), flag("Each round finds one more word, ending and prefix.", "N")
    ] = 26
    closed_words: Annotated[Count, flag("The length of the closed-class list.", "N")] = 200
    baseline: Annotated[bool, flag("Take the most diverse words as that list, with no filter.")] = False
    variant: Annotated[
        Literal["paper", "extended"],
        flag("The paper's analyser and closed-class filter, or ours.", case_sensitive=False),
    ] = "extended"
