"""Morales et al. 2014: candidate waves between two minima, classified by a self-organising map."""

from p300bench_detectors._papers.morales.detector import MoralesSom

__all__ = ["MoralesSom"]
