"""The algorithms without rounds, for the catalogue."""

from congest_sim import Centralised

from ..shell.evaluators import EVALUATORS
from .goemans_williamson import goemans_williamson
from .greedy import gluttonous, paired_greedy
from .networkx_tree import networkx_tree
from .timed import timed_gluttonous, timed_primal_dual

PROPER = (*EVALUATORS, "fpc")
STEINER = ("steiner-tree", "sf-ic", "sf-cic", "sf-cr", "sf-scr")

YARDSTICKS = (
    Centralised("gw", "Goemans-Williamson: a 2-approximation", PROPER, goemans_williamson),
    Centralised(
        "gluttonous", "Joins the closest unmet terminals, mates or not", STEINER, gluttonous
    ),
    Centralised("paired-greedy", "Joins the closest pair that is apart", STEINER, paired_greedy),
    Centralised(
        "timed-gluttonous",
        "Gluttonous with terminals active for a set time, and cost shares",
        STEINER,
        timed_gluttonous,
    ),
    Centralised(
        "timed-primal-dual",
        "Moats that grow for a set time: a 2-approximation",
        STEINER,
        timed_primal_dual,
    ),
    Centralised("networkx", "NetworkX's steiner_tree", ("steiner-tree",), networkx_tree),
)
