"""Limits on what a job may skip or remove. Past one, it fails before it commits."""

import re
from dataclasses import dataclass

from corpusdb.errors import CorpusdbError, UsageError


@dataclass(frozen=True)
class Limit:
    flag: str
    written: str
    most: float
    is_share: bool

    @classmethod
    def of(cls, flag: str, given: str | float | None) -> "Limit | None":
        if given is None:
            return None
        text = str(given).strip()
        if re.fullmatch(r"[0-9]+", text):
            return cls(flag, text, int(text), False)
        found = re.fullmatch(r"([0-9]*\.?[0-9]+) ?(%?)", text)
        if not found or (share := float(found[1]) / (100 if found[2] else 1)) > 1:
            raise UsageError(f'{flag} takes a whole number or a share, such as 100 or 2.5%, not "{given}".')
        return cls(flag, text, share, True)

    def check(self, count: int, total: int, what: str, remedy: str) -> None:
        if count > (self.most * total * (1 + 1e-12) if self.is_share else self.most):
            share = f" ({count / total:.1%})" if self.is_share else ""
            raise CorpusdbError(f"{what}{share}, over {self.flag} {self.written}. Nothing is committed. {remedy}")
