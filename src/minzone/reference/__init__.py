"""Generated data sets with known answers, and validation against them.

The answer is chosen first, and the points are placed so that it is the unique optimum. Only
`validation` calls the solver. surfaces.py gives the argument.
"""

from minzone.reference.elements import ElementSet, generate
from minzone.reference.files import write_sets
from minzone.reference.flange import Flange, generate_flange
from minzone.reference.suite import suite
from minzone.reference.validation import validate, validate_folder

__all__ = ["ElementSet", "Flange", "generate", "generate_flange", "suite", "validate", "validate_folder", "write_sets"]
