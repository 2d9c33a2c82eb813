"""Rocco et al.: interval features and an LSTM."""
