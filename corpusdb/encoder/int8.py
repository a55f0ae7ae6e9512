"""The encoder's matrix products in 8-bit integers, which a CPU multiplies about twice as fast as floats.

PyTorch's own dynamic quantisation gives a whole batch one scale. XLM-R has a few huge activations, which then drown all
the others. Here each piece has its own scale, which also makes its vector independent of the rest of its batch.
"""

import platform

import torch

MAX_INPUT = 127
INPUT_ZERO = 128  # the inputs are unsigned
MAX_WEIGHT = 63  # a CPU without VNNI adds two products in 16 bits, which larger weights would overflow
MIN_SCALE = 1e-12


class Int8Linear(torch.nn.Module):
    """Stands in for a `torch.nn.Linear`, with a scale for each row of its weights and of its input."""

    def __init__(self, linear: torch.nn.Linear) -> None:
        super().__init__()
        weights = linear.weight.detach()
        self.bias = linear.bias.detach()
        self.weight_scales = _scales(weights, MAX_WEIGHT).ravel()
        self.weight_zeros = torch.zeros(len(weights), dtype=torch.int64)
        rounded = (weights / self.weight_scales[:, None]).round().to(torch.int8)
        self.packed = torch.ops.onednn.qlinear_prepack(rounded, None)

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        """Round each row to bytes, multiply, and scale the products back."""
        scales = _scales(inputs, MAX_INPUT)
        shifted = (inputs / scales).add_(INPUT_ZERO + 0.5)  # the half makes the conversion round
        rounded = shifted.to(torch.int32).to(torch.uint8)  # which is quicker in two steps
        products = torch.ops.onednn.qlinear_pointwise(
            qx=rounded,
            x_scale=1.0,
            x_zero_point=INPUT_ZERO,
            qw=self.packed,
            w_scale=self.weight_scales,
            w_zero_point=self.weight_zeros,
            bias=None,
            output_scale=1.0,
            output_zero_point=0,
            output_dtype=torch.float32,
            post_op_name="none",
            post_op_args=[],
            post_op_algorithm="",
        )
        return products.mul_(scales).add_(self.bias)


def _scales(rows: torch.Tensor, largest: int) -> torch.Tensor:
    return (rows.abs().amax(-1, keepdim=True) / largest).clamp_(min=MIN_SCALE)


def is_supported() -> bool:
    """Whether this CPU and this PyTorch give right products. Its operator for them is not a stable interface."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return False
    linear = torch.nn.Linear(64, 64)
    inputs = torch.linspace(-1, 1, 128).reshape(2, 64)
    try:
        with torch.inference_mode():
            return torch.allclose(Int8Linear(linear)(inputs), linear(inputs), atol=0.05)
    except (AttributeError, RuntimeError):
        return False


def quantise(network: torch.nn.Module) -> None:
    """Replace each of a network's linear layers."""
    for parent in list(network.modules()):
        for name, child in parent.named_children():
            if isinstance(child, torch.nn.Linear):
                setattr(parent, name, Int8Linear(child))
