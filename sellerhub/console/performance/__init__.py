"""The Performance page."""


def register() -> None:
    pass
