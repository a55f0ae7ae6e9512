"""How a kernel becomes machine code, is kept, and is called. Only `compiler.py` imports Numba."""
