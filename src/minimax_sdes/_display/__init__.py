"""Figures, executed notebooks and the report. They read results, and simulate nothing."""
