"""Writing a short run of numbers without a loop, whose varying length the processor could not predict."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

BLOCK = 16


@intrinsic
def write_run(typing_context: Any, target: Any, at: Any, first: Any, count: Any) -> Any:
    """Write consecutive numbers into an array.

    `target[at + k] = first + k` for k below `count`, rounded up to whole blocks. For kernels only.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, at, first, count = arguments
        vector = ir.VectorType(context.get_value_type(target.dtype), BLOCK)
        data = context.make_array(target)(context, builder, array).data

        def write_block(offset: Any) -> None:
            number = builder.trunc(builder.add(first, offset), vector.element)
            single = builder.insert_element(vector(None), number, ir.IntType(32)(0))
            repeated = builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), BLOCK)(None))
            address = builder.bitcast(builder.gep(data, [builder.add(at, offset)]), vector.as_pointer())
            builder.store(builder.add(repeated, vector(list(range(BLOCK)))), address, align=1)

        block = count.type(BLOCK)
        write_block(count.type(0))
        with (
            cgutils.if_unlikely(builder, builder.icmp_signed(">", count, block)),
            cgutils.for_range_slice(builder, block, count, block) as (offset, _),
        ):
            write_block(offset)

    return types.void(target, types.intp, types.intp, types.intp), generate
