"""How much ageing has left of each part, in each of the designs that run together."""

from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints


class Health(NamedTuple):
    """The share of a source's output, or of a battery's capacity, that is left.

    Both arrays go by design and column. They are equal for a design in one known year. Where they
    differ, a run is that of a box: it bounds every share between the two, as it does every count.
    A battery's power does not fade.
    """

    least: Floats
    most: Floats

    def of(self, rows: Flags | Ints | slice) -> "Health":
        """Return the health of these designs alone."""
        most = self.most[rows]
        return Health(most if self.least is self.most else self.least[rows], most)

    def is_known(self, counts: Ints) -> Flags:
        """Tell, by design, whether each part that it uses has one share and not a range."""
        if self.least is self.most:
            return np.ones(len(counts), bool)
        return np.asarray(((self.least == self.most) | (counts == 0)).all(axis=1))
