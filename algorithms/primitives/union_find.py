"""A disjoint-set structure in one node's memory."""

from congest_sim import Program


class WithUnionFind(Program):
    """A base for programs that merge sets of ids. A set is named by its least member."""

    merged_into: dict[int, int]

    def find(self, member: int) -> int:
        while self.merged_into.get(member, member) != member:
            above = self.merged_into[member]
            self.merged_into[member] = self.merged_into.get(above, above)
            member = above
        return member

    def unite(self, a: int, b: int) -> bool:
        """Merge the sets of a and b. False if they were one already."""
        first, second = self.find(a), self.find(b)
        self.merged_into[max(first, second)] = min(first, second)
        return first != second
