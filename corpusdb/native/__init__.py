"""What makes the kernels fast: arrays, vectors, string tables and compiling. Nothing here knows a language."""
