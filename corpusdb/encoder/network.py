"""XLM-R's first layers, which give each token a vector in its context. Importing this module imports torch."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import polars as pl
import tokenizers
import torch
import transformers

from corpusdb.encoder import int8, pieces
from corpusdb.errors import InputError, first_line
from corpusdb.native.arrays import Array, concatenated_ranges, offsets_of
from corpusdb.text.sentences import Sentences

LAYERS = (4, 6)  # a token's vector is their outputs end to end; the later layers are not run
CPU_BATCH_PIECES = 640  # so few stay in the processor's cache
GPU_BATCH_PIECES = 16_000
# What tells the right model: the size of its vocabulary, and the sum of one layer's absolute biases.
_PIECES = 250_002
_PROBED_LAYER = 5
_BIAS_SUM = 45.92429


class Encoder:
    def __init__(self, folder: Path, workers: int) -> None:
        """Load the model from its folder. On a CPU, each worker reads batches of its own."""
        self.device = _best_device()
        self._tokeniser, self._network = _load(folder)
        self._network.eval().to(self.device)
        is_on_cpu = self.device == "cpu"
        self._workers = workers if is_on_cpu else 1
        self._batch_pieces = CPU_BATCH_PIECES if is_on_cpu else GPU_BATCH_PIECES
        if is_on_cpu and int8.is_supported():
            int8.quantise(self._network)

    def vectors(self, text: Sentences, advance: Callable[[float], None] = lambda tokens: None) -> Array:
        """float16 [token, dimension]. `advance` is told of each further number of tokens that are done."""
        batches = list(pieces.Spans(text, self._pieces_of(text.forms)).batches(self._batch_pieces))
        vectors = np.empty((len(text), len(LAYERS) * self._network.config.hidden_size), np.float16)
        with _one_thread_each(self._workers) as pool:
            for batch, found in zip(batches, pool.map(self._read, batches), strict=True):
                vectors[batch.tokens] = found
                advance(len(batch.tokens))
        return vectors

    def _pieces_of(self, forms: pl.Series) -> pl.Series:
        encodings = self._tokeniser.encode_batch_fast(forms.to_list(), add_special_tokens=False)
        return pieces.tidied(pl.Series([encoding.ids for encoding in encodings], dtype=pl.List(pl.Int32)), forms)

    @torch.inference_mode()
    def _read(self, batch: pieces.Batch) -> Array:
        """The vectors of a batch's own tokens."""
        codes = torch.from_numpy(batch.pieces).to(self.device)
        outputs = self._network(codes, attention_mask=codes != pieces.PADDING, output_hidden_states=True)
        joined = torch.cat([outputs.hidden_states[layer] for layer in LAYERS], dim=-1).flatten(0, 1)
        own_pieces = torch.from_numpy(concatenated_ranges(batch.first_pieces, batch.piece_counts)).to(self.device)
        starts = torch.from_numpy(offsets_of(batch.piece_counts)[:-1]).to(self.device, torch.int32)
        means = torch.nn.functional.embedding_bag(own_pieces, joined, starts, mode="mean")
        return means.half().cpu().numpy()


def _load(folder: Path) -> tuple[tokenizers.Tokenizer, "transformers.XLMRobertaModel"]:
    """Any other model, even a fine-tuned copy, would give vectors that the linear layer misreads."""
    remedy = "Delete the folder, and download xlm-roberta-base again."
    try:
        tokeniser = tokenizers.Tokenizer.from_file(str(folder / "tokenizer.json"))
        with _quiet_transformers():
            network = transformers.XLMRobertaModel.from_pretrained(
                folder, num_hidden_layers=max(LAYERS), add_pooling_layer=False, dtype=torch.float32
            )
    except MemoryError:
        raise
    except Exception as error:  # tokenizers and safetensors raise nothing more specific
        raise InputError(folder, None, f"the encoder cannot be read ({first_line(error)[:200]}). {remedy}") from None
    bias_sum = network.encoder.layer[_PROBED_LAYER].output.dense.bias.abs().sum().item()
    if not math.isclose(bias_sum, _BIAS_SUM, abs_tol=1e-4) or tokeniser.get_vocab_size() != _PIECES:
        raise InputError(folder, None, "this is another model. --encoder-folder must hold xlm-roberta-base, unchanged.")
    return tokeniser, network


def _best_device() -> str:
    accelerator = torch.accelerator.current_accelerator(check_available=True)
    return accelerator.type if accelerator else "cpu"


@contextmanager
def _quiet_transformers() -> Iterator[None]:
    """Keep the library from drawing a bar, and from listing the layers that we leave out on purpose."""
    logging = transformers.utils.logging
    verbosity = logging.get_verbosity()
    had_bars = logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if had_bars:
            logging.enable_progress_bar()


@contextmanager
def _one_thread_each(workers: int) -> Iterator[ThreadPoolExecutor]:
    """A pool in which no product is shared among threads. That is quicker, and gives the same sums in any pool."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    pool = ThreadPoolExecutor(workers, initializer=torch.set_num_threads, initargs=(1,))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        torch.set_num_threads(threads)
