"""Line features as flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, offsets_of, run_starts
from ..packages import load_shapely


@dataclass(frozen=True)
class Lines:
    """The parts of line features, in the order of the features."""

    feature_count: int
    #: (v, 2) vertices of all parts.
    xy: Array
    #: (v,) heights, or None.
    z: Array | None
    offsets: Array
    #: For each part, its feature.
    features: Array

    @classmethod
    def from_shapely(cls, geometries: Array, with_z: bool = False) -> Lines:
        """One feature for each geometry; None, and whatever is not a line, has no parts."""
        shapely = load_shapely()
        parts, features = geometries, np.arange(len(geometries), dtype=INDEX)
        while ((kinds := shapely.get_type_id(parts)) >= shapely.GeometryType.MULTIPOINT).any():
            parts, owners = shapely.get_parts(parts, return_index=True)
            features = features[owners]
        sizes = shapely.get_num_coordinates(parts)
        keep = np.isin(kinds, (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING))
        keep &= sizes > 0
        points = shapely.get_coordinates(parts[keep], include_z=with_z)
        z = points[:, 2].copy() if with_z else None
        # Adding zero turns -0.0 into 0.0.
        return cls(len(geometries), points[:, :2] + 0.0, z, offsets_of(sizes[keep]), features[keep])

    @classmethod
    def joined(cls, batches: Sequence[Lines]) -> Lines:
        """The features of several batches, one after the other."""
        firsts = offsets_of(np.array([batch.feature_count for batch in batches], COUNT)).tolist()
        heights = [batch.z for batch in batches if batch.z is not None]
        return cls(
            firsts[-1],
            np.concatenate([batch.xy for batch in batches]),
            np.concatenate(heights) if heights else None,
            offsets_of(np.concatenate([np.diff(batch.offsets) for batch in batches])),
            np.concatenate([batch.features + first for batch, first in zip(batches, firsts)]),
        )

    @property
    def parts(self) -> Array:
        """For each vertex, its part."""
        return groups_of(self.offsets)

    @property
    def ends(self) -> Array:
        """For each vertex, whether it is the first or last of its part."""
        ends = np.zeros(len(self.xy), bool)
        ends[self.offsets[:-1]] = ends[self.offsets[1:] - 1] = True
        return ends

    @property
    def segments(self) -> Array:
        """The first vertex of each segment."""
        return np.delete(np.arange(len(self.xy), dtype=INDEX), self.offsets[1:] - 1)

    def keeping(self, keep: Array) -> Lines:
        """Only the marked vertices; a part with none left is gone."""
        if keep.all():
            return self
        sizes = np.bincount(self.parts[keep], minlength=len(self.features))
        return replace(
            self,
            xy=self.xy[keep],
            z=None if self.z is None else self.z[keep],
            offsets=offsets_of(sizes[sizes > 0]),
            features=self.features[sizes > 0],
        )

    def without_parts(self, drop: Array) -> Lines:
        return self.keeping(~drop[self.parts]) if drop.any() else self

    def without_repeats(self) -> Lines:
        """No vertex equal to the one before it. A zero-length part keeps one vertex."""
        return self.keeping(run_starts(self.parts, *self.xy.T))

    def without_points(self) -> Lines:
        return self.without_parts(np.diff(self.offsets) < 2)

    def inserting(self, segments: Array, points: Array) -> Lines:
        """With each point put into the segment that starts at the given vertex."""
        start, step = self.xy[segments], self.xy[segments + 1] - self.xy[segments]
        squared = np.einsum("ij,ij->i", step, step)
        share = np.einsum("ij,ij->i", points - start, step) / np.where(squared > 0, squared, 1)
        order = np.lexsort((share, segments))
        segments, share = segments[order], share[order]
        z = self.z
        if z is not None:
            z = np.insert(z, segments + 1, z[segments] + share * (z[segments + 1] - z[segments]))
        return replace(
            self,
            xy=np.insert(self.xy, segments + 1, points[order], axis=0),
            z=z,
            offsets=self.offsets + np.searchsorted(segments, self.offsets),
        )

    def to_shapely(self) -> Array:
        """A LineString for each part."""
        points = self.xy if self.z is None else np.column_stack([self.xy, self.z])
        if not len(points):
            return np.empty(0, object)
        return load_shapely().linestrings(points, indices=self.parts)
