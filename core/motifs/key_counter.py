"""Counting equal keys without sorting them."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..compiled import inline, kernel

_LOW = 2**31 - 1
_NO_WEIGHTS = np.empty(0, COUNT)


class KeyCounter:
    """Numbers distinct keys from 0 in the order in which they come, and counts them.

    A key is a column of ``words`` non-negative int64.
    """

    def __init__(self, words: int = 1) -> None:
        self._size = 0
        self._slots = np.full(2048, -1, INDEX)
        #: A row for each key: its words, then its count.
        self._entries = np.empty((512, words + 1), COUNT)

    def __len__(self) -> int:
        return self._size

    @property
    def keys(self) -> Array:
        return self.keys_from(0)

    def keys_from(self, first: int) -> Array:
        return self._entries[first : self._size, :-1].T.copy()

    @property
    def counts(self) -> Array:
        return self._entries[: self._size, -1].copy()

    def add(self, keys: Array, weights: Array = _NO_WEIGHTS) -> Array:
        """Count the keys, once each or by their weights, and give their numbers."""
        numbers = np.empty(keys.shape[1], INDEX)
        done = 0
        while True:
            done, self._size = _insert(
                keys, weights, done, self._slots, self._entries, self._size, True, numbers
            )
            if done == len(numbers):
                return numbers
            self._grow()

    def find(self, keys: Array) -> Array:
        """The number of each key, or -1. Changes nothing, so threads may share the table."""
        numbers = np.empty(keys.shape[1], INDEX)
        _insert(keys, _NO_WEIGHTS, 0, self._slots, self._entries, self._size, False, numbers)
        return numbers

    def _grow(self) -> None:
        keys, counts = self.keys, self.counts
        room = self._size * (4 if self._size < 2**19 else 2)
        self._slots = np.full(4 * room, -1, INDEX)
        self._entries = np.empty((room, self._entries.shape[1]), COUNT)
        self._size = 0
        self.add(keys, counts)


@inline
def _mix(mixed: int, key: int) -> int:
    """No product passes 63 bits, so the hash is the same uncompiled."""
    mixed += (key & _LOW) * 625341585 + (key >> 31) * 1013904223
    return ((mixed ^ mixed >> 29) & _LOW) * 1540483477 >> 22


@kernel
def _insert(
    keys: Array,
    weights: Array,
    first: int,
    slots: Array,
    entries: Array,
    size: int,
    adding: bool,
    numbers: Array,
) -> tuple[int, int]:
    """Linear probing in slots that are at most a quarter full: O(1) a key.

    Stops early at a new key that has no room.
    """
    words = len(keys)
    mask = len(slots) - 1
    flat = entries.ravel()
    item = first
    while item < len(numbers):
        # Nearly always a key is one word, and is met again in its first slot.
        while words == 1 and item < len(numbers):
            key = keys[0, np.uint32(item)]
            number = int(slots[np.uint32(_mix(0, key) & mask)])
            if number < 0 or flat[np.uint32(2 * number)] != key:
                break
            if adding:
                flat[np.uint32(2 * number + 1)] += weights[item] if len(weights) else 1
            numbers[np.uint32(item)] = number
            item += 1
        if item == len(numbers):
            break
        mixed = 0
        for word in range(words):
            mixed = _mix(mixed, keys[word, item])
        slot = mixed & mask
        number = int(slots[slot])
        while number >= 0:
            difference = 0
            for word in range(words):
                difference |= entries[number, word] ^ keys[word, item]
            if difference == 0:
                break
            slot = (slot + 1) & mask
            number = int(slots[slot])
        if adding:
            if number < 0:
                if size == len(entries):
                    return item, size
                number = size
                size += 1
                slots[slot] = number
                for word in range(words):
                    entries[number, word] = keys[word, item]
                entries[number, words] = 0
            entries[number, words] += weights[item] if len(weights) else 1
        numbers[item] = number
        item += 1
    return len(numbers), size
