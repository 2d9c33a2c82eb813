"""The folder of immutable result files. Its format is described in docs/reference/store.md."""
