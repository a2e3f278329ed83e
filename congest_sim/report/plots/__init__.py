"""Figures for papers: one column wide, colour-blind safe, as PNG, SVG and PDF."""
