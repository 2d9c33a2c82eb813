"""From markers to targets, non-targets, codes and marks."""
