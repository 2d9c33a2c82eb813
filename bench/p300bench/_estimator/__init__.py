"""A detector as a scikit-learn classifier, for use outside a run."""
