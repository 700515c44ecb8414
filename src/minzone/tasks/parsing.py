"""Lists of numbers, as users type them."""

from minzone.errors import InputError


def numbers(text: str, option: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{option} takes numbers separated by commas, not {text!r}") from None


def face_numbers(text: str | None, flag: str) -> list[int] | None:
    if text is None:
        return None
    words = [word.removeprefix("#") for word in text.replace(",", " ").split()]
    if not words or not all(word.isdecimal() and len(word) < 19 for word in words):
        raise InputError(f"{flag} takes face numbers separated by commas, not {text!r}")
    return [int(word) for word in words]
