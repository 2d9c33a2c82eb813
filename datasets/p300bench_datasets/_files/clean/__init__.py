"""The same for every format: channels, units, clocks, gaps and jumps."""
