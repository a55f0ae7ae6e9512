"""What `train hmm` takes.

Each field is both a flag of the command and a keyword of `Warehouse.train`, and the class's docstring is the help.
The command line imports this module to build its help, so it must import nothing heavy.
"""

from typing import Annotated, Literal

from corpusdb.methods.common import options
from corpusdb.methods.common.options import Natural, SampleSize, flag

Start = Literal["counts", "uniform"]


class Options(options.ClassOptions, kw_only=True):
    """A bigram hidden Markov model over ambiguity classes: Baum-Welch, then Viterbi."""

    start: Annotated[Start, flag("How to set the first probabilities.")] = "counts"
    iterations: Annotated[Natural | None, flag("Default: 1 from counts, 20 from uniform.", "N")] = None
    sample: SampleSize = 2_000_000
