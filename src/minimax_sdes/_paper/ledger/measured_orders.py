"""Weak orders as simulated."""
