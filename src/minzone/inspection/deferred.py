"""A part's picture, worked out only if a report asks for it."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from minzone.inspection.part import Part
    from minzone.scan.picture import Picture


class DeferredPicture:
    def __init__(self, part: "Part") -> None:
        self._part: Part | None = part
        self._picture: Picture | None = None

    def __call__(self) -> "Picture | None":
        if part := self._part:
            from minzone.inspection.picture import of_part

            self._picture, self._part = of_part(part), None
        return self._picture

    def __getstate__(self) -> dict[str, Any]:
        """A part cannot be pickled, and its picture is much smaller."""
        return {"_part": None, "_picture": self()}
