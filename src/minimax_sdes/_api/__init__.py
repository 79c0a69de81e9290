"""The interface for notebooks. Its arguments are a config's keys, and are checked alike."""
