"""Where the encoder's files are: in the user's folder, or downloaded once to the model hub's cache."""

import importlib.util
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from corpusdb.errors import MachineError, UsageError, first_line

if TYPE_CHECKING:
    from corpusdb.encoder.network import Encoder

HUB_NAME = "FacebookAI/xlm-roberta-base"
FILES = ("config.json", "tokenizer.json", "model.safetensors")
MIN_GIGABYTES = 3  # for a whole job, from measured peaks
_LIBRARIES = ("torch", "transformers")
_THE_FILES = f"{', '.join(FILES)} of {HUB_NAME}"


def check_machine(memory_limit: int | None) -> None:
    """Refuse to start without the extra, or with too little memory. This imports nothing."""
    if not all(map(importlib.util.find_spec, _LIBRARIES)):
        raise UsageError("--encoder needs PyTorch and Transformers. Run: pip install 'corpusdb[encoder]'")
    if memory_limit is not None and memory_limit < MIN_GIGABYTES * 10**9:
        raise UsageError(f"--memory-limit is less than the encoder needs. Allow at least {MIN_GIGABYTES}GB.")


def check_folder(folder: Path) -> None:
    for name in FILES:
        if not (folder / name).is_file():
            raise UsageError(f"{folder / name}: no such file. --encoder-folder must hold {_THE_FILES}.")


def load(folder: Path, workers: int) -> "Encoder":
    """The encoder in a folder. This imports torch."""
    from corpusdb.encoder.network import Encoder

    return Encoder(folder, workers)


def from_hub(say: Callable[[str], None]) -> Path:
    """The folder in the hub's cache. The network is used only if a file is not there yet."""
    import huggingface_hub

    cached = [huggingface_hub.try_to_load_from_cache(HUB_NAME, name) for name in FILES]
    paths = [Path(path) for path in cached if isinstance(path, str)]
    if len(paths) == len(FILES):
        return paths[0].parent
    say(f"downloading {HUB_NAME} (1.1 GB) from the Hugging Face hub, once, to {huggingface_hub.constants.HF_HUB_CACHE}")
    try:
        paths = [Path(huggingface_hub.hf_hub_download(HUB_NAME, name)) for name in FILES]
    except Exception as error:  # the library passes on those of its HTTP client, the disk and its own
        raise MachineError(
            f"the encoder could not be downloaded ({first_line(error.__cause__ or error)[:200]}). Check the network "
            f"and try again, or fetch {_THE_FILES} on another machine, and pass their folder as --encoder-folder."
        ) from None
    return paths[0].parent
