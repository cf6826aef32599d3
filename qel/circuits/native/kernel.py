"""The forward and adjoint sweeps.

Each lane of a vector belongs to one seed; a seed has `split` lanes, which take its rows in turn. A block of
lanes holds its state as one vector per real number. A qubit's rotations are one matrix `[[a, b], [-b*, a*]]`.
CNOTs move nothing: before layer `l`, amplitude `i` starts at vector `places[l % len(places), i]`.

Numba's cache watches only this file, so touch it after a change to `vector.py`.
"""

from typing import Any

import numpy as np
from numba import njit, prange
from numpy import ndarray

from qel.circuits.native.vector import LANES, load, splat, store, vectors

Vector = Any
Quad = tuple[Vector, Vector, Vector, Vector]
"""Two complex numbers: a pair of amplitudes, or a matrix's top row."""


@njit(inline="always")
def _times(gate: Quad, pair: Quad) -> Quad:
    ar, ai, br, bi = gate
    xr, xi, yr, yi = pair
    return (
        ar * xr - ai * xi + br * yr - bi * yi,
        ar * xi + ai * xr + br * yi + bi * yr,
        ar * yr + ai * yi - br * xr - bi * xi,
        ar * yi - ai * yr - br * xi + bi * xr,
    )


@njit(inline="always")
def _read(array: ndarray, i: int, j: int) -> Quad:
    return load(array, i), load(array, i + 1), load(array, j), load(array, j + 1)


@njit(inline="always")
def _write(array: ndarray, i: int, j: int, quad: Quad) -> None:
    store(array, i, quad[0])
    store(array, i + 1, quad[1])
    store(array, j, quad[2])
    store(array, j + 1, quad[3])


@njit
def _lanes_of(values: ndarray, block: int, split: int) -> ndarray:
    """`[seeds, n] -> [n, LANES]`."""
    gathered = vectors(values.shape[1])
    for lane in range(min(LANES, len(values) * split - block * LANES)):
        own = values[(block * LANES + lane) // split]
        for n in range(len(own)):
            gathered[n, lane] = own[n]
    return gathered


@njit
def _exchange(state: ndarray, rows: ndarray, place: ndarray, block: int, split: int, turn: int, reading: bool) -> None:
    """Copy each lane's present row of `[seeds, rows, 2 * amplitudes]` into the state, or out of it."""
    for i in range(len(state) if reading else 0):
        store(state, i, splat(0))
    for lane in range(LANES):
        seed, row = divmod(block * LANES + lane, split)
        row += turn * split
        if seed >= rows.shape[0] or row >= rows.shape[1]:
            continue
        if reading:
            for i in range(len(place)):
                at, n = np.uint32(place[i]), np.uint32(2 * i)
                state[at, lane], state[at + 1, lane] = rows[seed, row, n], rows[seed, row, n + 1]
        else:
            for i in range(len(place)):
                at, n = np.uint32(place[i]), np.uint32(2 * i)
                rows[seed, row, n], rows[seed, row, n + 1] = state[at, lane], state[at + 1, lane]


@njit
def _gates(cos: ndarray, sin: ndarray, axes: ndarray) -> ndarray:
    """Multiply each qubit's rotations, given the cosines and sines of their half angles."""
    gates, zero = vectors(4 * len(cos) // len(axes)), splat(0)
    for gate in range(len(cos) // len(axes)):
        column = (splat(1), zero, zero, zero)
        for step in range(len(axes)):
            c, s = load(cos, gate * len(axes) + step), zero - load(sin, gate * len(axes) + step)
            axis = axes[step]
            column = _times((c, s if axis == 2 else zero, s if axis == 1 else zero, s if axis == 0 else zero), column)
        _write(gates, 4 * gate, 4 * gate + 2, (column[0], column[1], zero - column[2], column[3]))
    return gates


@njit
def _negate(state: ndarray, flipped: ndarray) -> None:
    for i in flipped:
        store(state, i, splat(0) - load(state, i))
        store(state, i + 1, splat(0) - load(state, i + 1))


@njit
def _apply_layers(state: ndarray, gates: ndarray, qubits: int, places: ndarray, flipped: ndarray) -> None:
    """Two qubits to a pass, because with one the processor would wait on its stores."""
    for layer in range(len(gates) // (4 * qubits)):
        place = places[layer % len(places)]
        for qubit in range(0, qubits - 1, 2):
            at, bit = 4 * (layer * qubits + qubit), 1 << (qubits - 2 - qubit)
            first, second = _read(gates, at, at + 2), _read(gates, at + 4, at + 6)
            high, low = place[2 * bit], place[bit]  # CNOTs are linear over bits, so XOR finds an amplitude's partners.
            for n in range(len(place) // 4):
                i = place[np.uint32(n + 3 * (n & -bit))]  # The nth state in which both qubits are 0.
                a, b = _times(first, _read(state, i, i ^ high)), _times(first, _read(state, i ^ low, i ^ low ^ high))
                _write(state, i, i ^ low, _times(second, (a[0], a[1], b[0], b[1])))
                _write(state, i ^ high, i ^ low ^ high, _times(second, (a[2], a[3], b[2], b[3])))
        if qubits % 2:
            at = 4 * ((layer + 1) * qubits - 1)
            last = _read(gates, at, at + 2)
            for n in range(0, len(place), 2):
                _write(state, place[n], place[n + 1], _times(last, _read(state, place[n], place[n + 1])))
        _negate(state, flipped)


@njit
def _undo_layers(
    state: ndarray,
    adjoint: ndarray,
    moments: ndarray,
    gates: ndarray,
    zeros: ndarray,
    places: ndarray,
    flipped: ndarray,
) -> None:
    """Take both states back through the circuit, adding `Im <adjoint| X, Y, Z |state>` after each gate to `moments`."""
    qubits, zero = len(zeros), splat(0)
    for layer in range(len(gates) // (4 * qubits) - 1, -1, -1):
        place = places[layer % len(places)]
        _negate(state, flipped)
        _negate(adjoint, flipped)
        for qubit in range(qubits - 1, -1, -1):
            gate = layer * qubits + qubit
            ar, ai, br, bi = _read(gates, 4 * gate, 4 * gate + 2)
            inverse, partner = (ar, zero - ai, zero - br, zero - bi), place[1 << (qubits - 1 - qubit)]
            x, y, z = load(moments, 3 * gate), load(moments, 3 * gate + 1), load(moments, 3 * gate + 2)
            for n in range(zeros.shape[1]):
                i = place[zeros[qubit, n]]
                j = i ^ partner
                pr, pi, qr, qi = pair = _read(state, i, j)
                ur, ui, vr, vi = back = _read(adjoint, i, j)
                x = x + ur * qi - ui * qr + vr * pi - vi * pr
                y = y + vr * pr + vi * pi - ur * qr - ui * qi
                z = z + ur * pi - ui * pr - vr * qi + vi * qr
                _write(state, i, j, _times(inverse, pair))
                _write(adjoint, i, j, _times(inverse, back))
            store(moments, 3 * gate, x)
            store(moments, 3 * gate + 1, y)
            store(moments, 3 * gate + 2, z)


@njit
def _angle_gradients(moments: ndarray, cos: ndarray, sin: ndarray, axes: ndarray, out: ndarray) -> None:
    """An angle's gradient is half the moment along its axis, once the later rotations are turned back."""
    for gate in range(len(moments) // 3):
        for step in range(len(axes) - 1, -1, -1):
            n, axis = gate * len(axes) + step, axes[step]
            store(out, n, splat(0.5) * load(moments, 3 * gate + axis))
            c, s = load(cos, n), load(sin, n)
            c, s = c * c - s * s, splat(2) * c * s
            first, second = 3 * gate + (axis + 1) % 3, 3 * gate + (axis + 2) % 3
            u, v = load(moments, first), load(moments, second)
            store(moments, first, c * u + s * v)
            store(moments, second, c * v - s * u)


@njit(parallel=True, nogil=True, cache=True)
def forward(cos: ndarray, sin: ndarray, tables: tuple[ndarray, ...], split: int, states: ndarray, out: ndarray) -> None:
    axes, zeros, places, last, flipped = tables
    for unsigned in prange(-(-len(states) * split // LANES)):
        block = np.int64(unsigned)
        gates = _gates(_lanes_of(cos, block, split), _lanes_of(sin, block, split), axes)
        state = vectors(states.shape[2])
        for turn in range(-(-states.shape[1] // split)):
            _exchange(state, states, places[0], block, split, turn, True)
            _apply_layers(state, gates, len(zeros), places, flipped)
            _exchange(state, out, last, block, split, turn, False)


@njit(parallel=True, nogil=True, cache=True)
def backward(
    cos: ndarray,
    sin: ndarray,
    tables: tuple[ndarray, ...],
    split: int,
    finals: ndarray,
    final_gradients: ndarray,
    angle_gradients: ndarray,
    state_gradients: ndarray,
) -> None:
    """`angle_gradients` is `[blocks, angles, LANES]`. `state_gradients` has no seeds if it is not wanted."""
    axes, zeros, places, last, flipped = tables
    for unsigned in prange(len(angle_gradients)):
        block = np.int64(unsigned)
        own_cos, own_sin = _lanes_of(cos, block, split), _lanes_of(sin, block, split)
        gates = _gates(own_cos, own_sin, axes)
        state, adjoint, moments = vectors(finals.shape[2]), vectors(finals.shape[2]), vectors(3 * len(gates) // 4)
        for turn in range(-(-finals.shape[1] // split)):
            _exchange(state, finals, last, block, split, turn, True)
            _exchange(adjoint, final_gradients, last, block, split, turn, True)
            _undo_layers(state, adjoint, moments, gates, zeros, places, flipped)
            _exchange(adjoint, state_gradients, places[0], block, split, turn, False)
        _angle_gradients(moments, own_cos, own_sin, axes, angle_gradients[block])
