"""Vařeka and Mautner: matching pursuit, and a self-organising map trained without labels."""

from p300bench_detectors._papers.vareka.detector import VarekaSom

__all__ = ["VarekaSom"]
