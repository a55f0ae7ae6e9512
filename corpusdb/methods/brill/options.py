"""What `train brill` takes."""

from typing import Annotated, ClassVar, Literal

from corpusdb.methods.common import options
from corpusdb.methods.common.options import Count, Natural, OpenTags, SampleSize, flag


class Options(options.GoldOptions, kw_only=True):
    """Readable transformation rules, learned from ambiguity classes (Aone and Hausman, after Brill)."""

    FILES: ClassVar[tuple[str, ...]] = ("lexicon", "rules")

    freedom: Annotated[Count, flag("The most tags on a neighbour that counts as evidence.", "N")] = 1
    l_tagfreedom: Annotated[Count, flag("The most on one that triggers a rule in learning.", "N")] = 10
    r_tagfreedom: Annotated[Count, flag("The most on one that triggers a rule in tagging.", "N")] = 2
    mode: Annotated[Literal["best-rule-first", "learned-sequence"], flag("The order of the rules in tagging.")] = (
        "best-rule-first"
    )
    order_on: Annotated[
        str | None, flag("Work out the best-first order here. Default: the training text.", "CORPUS")
    ] = None
    max_rules: Annotated[Natural, flag("Stop after so many rules.", "N")] = 2_000
    sample: SampleSize = 200_000
    rules: Annotated[str | None, flag("Take these rules instead of learning; see `rules export`.", "FILE")] = None
    verbs: Annotated[Literal["simple", "complex"] | None, flag("The paper's verb tag set. Default: the lexicon's.")] = (
        None
    )
    morphology: Annotated[bool, flag("Analyse unknown words by the pack's rewrite rules.")] = True
    guesser: Annotated[bool, flag("Guess unknown words by the pack's patterns.")] = True
    open_tags: OpenTags = None
