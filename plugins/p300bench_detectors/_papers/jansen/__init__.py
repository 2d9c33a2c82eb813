"""Jansen et al. 2004: the delta band of one channel, and a threshold on its peak."""

from p300bench_detectors._papers.jansen.detector import JansenLowpass, JansenProny, JansenWavelet

__all__ = ["JansenLowpass", "JansenProny", "JansenWavelet"]
