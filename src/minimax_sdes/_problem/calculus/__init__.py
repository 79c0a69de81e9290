"""From a formula to arithmetic that keeps its digits, and to that arithmetic's derivatives.

`stable` rewrites the formula as a `graph`, with the help of `scaled`, `branches`, `cancellation`
and `norms`. `chain_rule` differentiates the graph, and `source` prints it. docs/formulas.md gives
the rules.
"""
