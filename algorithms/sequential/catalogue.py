"""The algorithms without rounds, for the catalogue."""

from congest_sim import Centralised

YARDSTICKS: tuple[Centralised, ...] = ()
