"""The course's algorithms, for the catalogue."""

from congest_sim import Distributed

LESSONS: tuple[Distributed, ...] = ()
