"""Verdicts: simulations against theory, and the paper's claims against both."""
