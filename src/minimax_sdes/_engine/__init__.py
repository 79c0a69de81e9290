"""The simulator: kernels generated from a game and a method, run on blocks of paths."""
