"""The five papers: each method beside its own study."""
