"""What a storm did, and what it broke."""


class Report:
    """Prints each figure at once, and fails only at the end, so that one run shows every fault."""

    def __init__(self):
        self.broken = {}

    def count(self, name, figure):
        print(f"{name}: {dict(figure) if isinstance(figure, dict) else figure}")

    def none(self, name, found):
        found = sorted(found)
        self.count(name, len(found))
        if found:
            self.broken[name] = found[:10]
