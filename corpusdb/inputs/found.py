"""A file that was found among the inputs, and the checks that it is still as it was found."""

import socket

from msgspec import Struct

from corpusdb.errors import CorpusdbError, InputError
from corpusdb.inputs import objects
from corpusdb.inputs.stamps import CHANGED_WHILE_READ, Stamp, stamp_of
from corpusdb.inputs.streams import Input

STDIN = "stdin:"  # piped input has the path stdin:<checksum>, so the same data is loaded once


class Found(Struct, frozen=True):
    """A file, or a member of an archive, as it was when the inputs were listed."""

    file: Input  # how to read it: for a pipe or a compressed tar archive, from a scratch copy
    path: str  # as the corpus records it; for a member, the archive's
    stamp: Stamp
    label: str = ""  # its path below the folder that was given
    is_named: bool = False  # whether it was given by its own name, and not through a folder or a pattern

    @property
    def key(self) -> str:
        """What a corpus knows it by."""
        return f"{self.path}/{self.file.member}" if self.file.member else self.path


def is_gone(path: str) -> bool:
    """Whether a file that a corpus once loaded no longer exists.

    A file in a folder that cannot be searched is not known to be gone, and that is an error.
    """
    if objects.is_url(path):
        return objects.stamp_of(path) is None
    if path.startswith(STDIN):
        return False
    try:
        stamp_of(path)
    except (FileNotFoundError, NotADirectoryError):
        return True
    except OSError as error:
        raise CorpusdbError(f"{path}: cannot tell whether it is gone: {error.strerror}. Mend its folder.") from None
    return False


def check_unchanged(found: Found) -> None:
    """Raise InputError if a file has changed since it was listed, or if this machine cannot see it."""
    if objects.is_url(found.path):
        return  # an object is checked by each request for its bytes
    try:
        if found.file.path != found.path:
            stamp_of(found.file.path)  # a scratch copy must be visible too
        is_unchanged = found.path.startswith(STDIN) or stamp_of(found.path) == found.stamp
    except OSError as error:
        reason = (
            f"was listed, but {socket.gethostname()} cannot see it ({error.strerror}). If it was removed just now, "
            "rerun. On a cluster, every worker must see the input at this same path."
        )
        raise InputError(found.file.name, None, reason) from None
    if not is_unchanged:
        raise InputError(found.file.name, None, CHANGED_WHILE_READ)
