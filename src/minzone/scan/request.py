"""What `minzone compare` is asked."""

from collections.abc import Sequence
from typing import NamedTuple

from minzone.errors import InputError
from minzone.scan.arguments import as_length


class Request(NamedTuple):
    """The command's options. Messages name its flags. Lengths are in the model's unit."""

    tolerance: float | None = None
    reach: float | None = None
    faces: Sequence[int] | None = None
    align_faces: Sequence[int] | None = None
    no_align: bool = False
    drop_isolated: bool = False

    def check(self) -> None:
        for flag, length in (("--tolerance", self.tolerance), ("--reach", self.reach)):
            if length is not None:
                as_length(length, flag)
        if self.tolerance and self.reach and self.reach < self.tolerance:
            raise InputError(f"--reach {self.reach:g} is less than the tolerance, and would hide the points that fail")
        if self.no_align and self.align_faces is not None:
            raise InputError("--align-faces does not go with --no-align")
