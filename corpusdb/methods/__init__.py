"""The tagging methods, and how the rest of corpusdb reaches one by its name.

A method is a package with three modules, of which `hmm` is the shortest example:

- `options` has the class `Options`, whose fields are the flags of `corpusdb train METHOD`;
- `learner` has `learn(data, options)`, which returns a model as tables;
- `tagger` has the class `Tagger`, which tags text with those tables.

A method that reads a section of the language pack also has `check_pack(pack)` in its learner.
"""

import importlib
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING, Any

from corpusdb.errors import unknown

if TYPE_CHECKING:
    from corpusdb.languages.pack import Pack
    from corpusdb.methods.common import options
    from corpusdb.methods.common.model import LearnedModel
    from corpusdb.methods.common.tagger import BaseTagger
    from corpusdb.methods.common.training_data import TrainingData

NAMES = ("auto", "functional", "window", "hmm", "brill", "bootstrap", "types")
DEFAULT = "auto"
WITHOUT_PACK = ("bootstrap", "types")  # these learn from any language


@dataclass(frozen=True)
class Method:
    """The parts of one method.

    Each part is imported on first use, so that `--help` loads no heavy library, and tagging loads no learner.
    """

    name: str

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            raise unknown("method", self.name, NAMES)

    @property
    def Options(self) -> type["options.Options"]:
        return self._module("options").Options

    @property
    def Tagger(self) -> type["BaseTagger"]:
        return self._module("tagger").Tagger

    def learn(self, data: "TrainingData", given: "options.Options") -> "LearnedModel":
        """Train a model on the data. `given` is an instance of this method's `Options`."""
        return self._module("learner").learn(data, given)

    @property
    def has_pack_section(self) -> bool:
        """Whether a pack's `pack.toml` may have a section named after this method."""
        return hasattr(self._module("learner"), "check_pack")

    def check_pack(self, pack: "Pack") -> None:
        """Read the method's own section and files of a pack, which raises an error at the first mistake."""
        self._module("learner").check_pack(pack)

    def _module(self, part: str) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self.name}.{part}")


def needs_no_pack(method: str, options: dict[str, Any]) -> bool:
    """Whether a model learns its language from the text alone, the encoder, or the user's treebank or lexicon."""
    has_own_lexicon = method not in (DEFAULT, "functional") and options.get("lexicon")
    return bool(method in WITHOUT_PACK or options.get("gold") or options.get("encoder") or has_own_lexicon)
