"""A vertex's labels for several sources, relaxed together by vector instructions.

The operation is written in LLVM's own vectors, so it does not depend on the compiler spotting a
loop. LLVM fits it to the machine: two registers with AVX-512, four with AVX2, eight with NEON.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

CACHE_LINE_BYTES = 64
_WHOLE = ir.IntType(32)


def empty_rows(size: int, lanes: int) -> NDArray[Any]:
    """A row for each vertex. Its width is part of its type, so kernels are compiled for it."""
    row = np.dtype([("lanes", np.float64, (lanes,))])
    memory = np.empty(size * row.itemsize + CACHE_LINE_BYTES, np.uint8)
    first = -memory.ctypes.data % CACHE_LINE_BYTES
    return memory[first : first + size * row.itemsize].view(row)


def _relax_row(
    _: Any, rows: Any, last_arcs: Any, tail: Any, head: Any, weight: Any, arc: Any
) -> Any:
    """Offer each label of `tail`, plus the weight, to `head`. Gives the least that fell, or inf.

    `last_arcs` is (vertices, lanes), and gets the arc in each lane whose label fell.
    """
    lanes = rows.dtype.size // 8

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def row_of(argument: int, vertex: Any, item: Any) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            items = builder.bitcast(array.data, item.as_pointer())
            first = builder.gep(items, [builder.mul(vertex, vertex.type(lanes))])
            return builder.bitcast(first, ir.VectorType(item, lanes).as_pointer())

        def shuffled(vector: Any, order: list[int]) -> Any:
            return builder.shuffle_vector(vector, vector, ir.VectorType(_WHOLE, lanes)(order))

        def in_every_lane(value: Any) -> Any:
            blank = ir.VectorType(value.type, lanes)(ir.Undefined)
            return shuffled(builder.insert_element(blank, value, _WHOLE(0)), [0] * lanes)

        real, (_, _, from_vertex, to_vertex, cost, number) = ir.DoubleType(), values
        labels = builder.load(target := row_of(0, to_vertex, real), align=8)
        offers = builder.fadd(
            builder.load(row_of(0, from_vertex, real), align=8), in_every_lane(cost)
        )
        falls = builder.fcmp_ordered("<", offers, labels)
        least = cgutils.alloca_once(builder, real)
        builder.store(real(np.inf), least)
        mask = builder.bitcast(falls, ir.IntType(lanes))
        with builder.if_then(builder.icmp_unsigned("!=", mask, mask.type(0))):
            builder.store(builder.select(falls, offers, labels), target, align=8)
            arcs, new = row_of(1, to_vertex, _WHOLE), in_every_lane(builder.trunc(number, _WHOLE))
            builder.store(builder.select(falls, new, builder.load(arcs, align=4)), arcs, align=4)
            fallen, half = builder.select(falls, offers, in_every_lane(real(np.inf))), lanes // 2
            while half:
                other = shuffled(fallen, [lane ^ half for lane in range(lanes)])
                fallen = builder.select(builder.fcmp_ordered("<", other, fallen), other, fallen)
                half //= 2
            builder.store(builder.extract_element(fallen, _WHOLE(0)), least)
        return builder.load(least)

    whole = types.int64
    return types.float64(rows, last_arcs, whole, whole, types.float64, whole), generate


relax_row: Any = intrinsic(_relax_row)
