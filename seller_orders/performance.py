"""The seller's part of the Performance page."""


def register() -> None:
    pass
