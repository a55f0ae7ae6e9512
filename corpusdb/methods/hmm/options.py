"""What `train hmm` takes."""

from typing import Annotated, Literal

from corpusdb.methods.common import options
from corpusdb.methods.common.options import Natural, SampleSize, flag


class Options(options.ClassOptions, kw_only=True):
    """A bigram hidden Markov model over ambiguity classes: Baum-Welch, then Viterbi."""

    start: Annotated[Literal["counts", "uniform"], flag("How to set the first probabilities.")] = "counts"
    iterations: Annotated[Natural | None, flag("Default: 1 from counts, 20 from uniform.", "N")] = None
    sample: SampleSize = 2_000_000
