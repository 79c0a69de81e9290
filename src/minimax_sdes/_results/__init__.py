"""The files that hold results: shards of paths, and the moments merged from them."""
