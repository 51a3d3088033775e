"""Machine code for the sweeps, through LLVM. It holds no number of the user's, so like blocks share it.

Whole numbers are worked on as doubles, which hold them exactly. No operation is reordered or merged with another, so
each result has the digits that numpy gives it. A formula gives no address but a place in a table,
and that is kept within the table's slab.
"""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fairmark.engine.compiled.graph import BOOL, FLOAT, SLAB_VALUES, WHOLE, Node

LANES = 8
"""Points that go through each instruction together. LLVM splits them where the processor takes fewer."""

SLAB_BYTES = 8 * SLAB_VALUES

_D, _I, _M = (f"<{LANES} x {kind}>" for kind in ("double", "i32", "i1"))
_STORED = {BOOL: "i8", WHOLE: "i64", FLOAT: "double"}
_COMPARED = {
    "less": "olt",
    "less_equal": "ole",
    "greater": "ogt",
    "greater_equal": "oge",
    "equal": "oeq",
    "not_equal": "une",
}
_CALLED = {"absolute": "fabs", "sqrt": "sqrt", "floor": "floor", "ceil": "ceil", "trunc": "trunc"}
_INSTRUCTIONS = {
    **{
        op: f"{code} {_D} {{0}}, {{1}}"
        for op, code in {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}.items()
    },
    **{op: f"fcmp {code} {_D} {{0}}, {{1}}" for op, code in _COMPARED.items()},
    **{op: f"call {_D} @llvm.{code}.v{LANES}f64({_D} {{0}})" for op, code in _CALLED.items()},
    **{op: f"{op} {_M} {{0}}, {{1}}" for op in ("and", "or")},
    "not": f"xor {_M} {{0}}, splat (i1 true)",
    "negative": f"fneg {_D} {{0}}",
}
_DECLARATIONS = "".join(f"declare {_D} @llvm.{code}.v{LANES}f64({_D})\n" for code in _CALLED.values())
_DECLARATIONS += f"declare {_I} @llvm.umin.v{LANES}i32({_I}, {_I})\n"
_LOOPS = """
define void @sweep{number}(ptr noalias %slabs, ptr noalias %dated, ptr noalias %points, i64 %dates, i64 %width) {{
entry:
  %last = sub i64 %dates, 1
  br label %date
date:
  %step = phi i64 [0, %entry], [%next_step, %date_done]
  %t = {date}
  %row = mul i64 %t, %width
  %of_date = getelementptr [{dated} x double], ptr %dated, i64 %t
  br label %lanes
lanes:
  %lane = phi i64 [0, %date], [%next_lane, %lanes]
  %place = add i64 %row, %lane
  %of_points = getelementptr [{points} x double], ptr %points, i64 %lane
{body}
  %next_lane = add i64 %lane, {lanes}
  %more_lanes = icmp ult i64 %next_lane, %width
  br i1 %more_lanes, label %lanes, label %date_done
date_done:
  %next_step = add i64 %step, 1
  %more_dates = icmp ult i64 %next_step, %dates
  br i1 %more_dates, label %date, label %done
done:
  ret void
}}
"""
_SWEEP = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3, ctypes.c_int64, ctypes.c_int64)


@dataclass(frozen=True)
class Layout:
    """The number of each node's slab, and of each input among those by date or those by point."""

    slabs: Mapping[Node, int]
    dated: Mapping[Node, int]
    points: Mapping[Node, int]
    tables: Mapping[Node, int]
    """The slab that holds the table of each entry."""


class _Body:
    """The instructions of one sweep for one date and LANES points."""

    def __init__(self, layout: Layout, stored: Sequence[Node]) -> None:
        self.lines: list[str] = []
        self._layout, self._own = layout, set(stored)
        self._values: dict[Node, str] = {}
        for node in stored:
            self._value(node)

    def _emit(self, instruction: str) -> str:
        self.lines.append(f"  %v{len(self.lines)} = {instruction}")
        return f"%v{len(self.lines) - 1}"

    def _address(self, node: Node, place: str = "%place") -> str:
        start = self._emit(f"getelementptr {_STORED[node.dtype]}, ptr %slabs, i64 {place}")
        return self._emit(f"getelementptr i8, ptr {start}, i64 {self._layout.slabs[node] * SLAB_BYTES}")

    def _load(self, node: Node, place: str = "%place") -> str:
        kind = f"<{LANES} x {_STORED[node.dtype]}>"
        value = self._emit(f"load {kind}, ptr {self._address(node, place)}, align 1")
        if node.dtype == BOOL:
            return self._emit(f"icmp ne {kind} {value}, zeroinitializer")
        return self._emit(f"sitofp {kind} {value} to {_D}") if node.dtype == WHOLE else value

    def _store(self, node: Node, value: str) -> None:
        kind = f"<{LANES} x {_STORED[node.dtype]}>"
        if node.dtype == BOOL:
            value = self._emit(f"zext {_M} {value} to {kind}")
        elif node.dtype == WHOLE:
            value = self._emit(f"freeze {kind} {self._emit(f'fptosi {_D} {value} to {kind}')}")
        self.lines.append(f"  store {kind} {value}, ptr {self._address(node)}, align 1")

    def _of_date(self, node: Node) -> str:
        address = self._emit(f"getelementptr double, ptr %of_date, i64 {self._layout.dated[node]}")
        return self._emit(f"load double, ptr {address}")

    def _input(self, node: Node) -> str:
        if node in self._layout.points:
            address = self._emit(f"getelementptr {_D}, ptr %of_points, i64 {self._layout.points[node]}")
            value = self._emit(f"load {_D}, ptr {address}, align 8")
        else:
            first = self._emit(f"insertelement {_D} poison, double {self._of_date(node)}, i32 0")
            value = self._emit(f"shufflevector {_D} {first}, {_D} poison, <{LANES} x i32> zeroinitializer")
        return self._as_mask(value) if node.dtype == BOOL else value

    def _as_mask(self, value: str) -> str:
        return self._emit(f"fcmp une {_D} {value}, zeroinitializer")

    def _extreme(self, node: Node, left: str, right: str) -> str:
        """As in numpy, it is not a number if either is not."""
        wins = self._emit(f"fcmp {'olt' if node.op == 'minimum' else 'ogt'} {_D} {left}, {right}")
        if node.dtype == FLOAT:
            wins = self._emit(f"or {_M} {wins}, {self._emit(f'fcmp uno {_D} {left}, {left}')}")
        return self._emit(f"select {_M} {wins}, {_D} {left}, {_D} {right}")

    def _entries(self, node: Node, place: str) -> str:
        """Entries of a table, which lies in a slab of its own."""
        place = self._emit(f"freeze {_I} {self._emit(f'fptosi {_D} {place} to {_I}')}")
        place = self._emit(f"call {_I} @llvm.umin.v{LANES}i32({_I} {place}, {_I} splat (i32 {SLAB_VALUES - 1}))")
        table = self._emit(f"getelementptr i8, ptr %slabs, i64 {self._layout.tables[node] * SLAB_BYTES}")
        value = "poison"
        for lane in range(LANES):
            one = self._emit(f"zext i32 {self._emit(f'extractelement {_I} {place}, i32 {lane}')} to i64")
            entry = self._emit(f"load double, ptr {self._emit(f'getelementptr double, ptr {table}, i64 {one}')}")
            value = self._emit(f"insertelement {_D} {value}, double {entry}, i32 {lane}")
        return self._as_mask(value) if node.dtype == BOOL else value

    def _calculate(self, node: Node) -> str:
        if node.reads_another_date:
            date = self._emit(f"fptosi double {self._of_date(node)} to i64") if node.op == "at" else node.data
            rows = self._emit(f"mul i64 %width, {date}")
            return self._load(node.args[0], self._emit(f"add i64 {rows}, {'%lane' if node.op == 'at' else '%place'}"))
        if not node.args:
            return self._input(node)
        args = [self._value(arg) for arg in node.args]
        if node.op in _INSTRUCTIONS:
            return self._emit(_INSTRUCTIONS[node.op].format(*args))
        if node.op in ("minimum", "maximum"):
            return self._extreme(node, *args)
        if node.op == "entry":
            return self._entries(node, args[0])
        if node.op == "where":
            kind = _M if node.dtype == BOOL else _D
            return self._emit(f"select {_M} {args[0]}, {kind} {args[1]}, {kind} {args[2]}")
        if (node.args[0].dtype == BOOL) == (node.dtype == BOOL):  # a cast between numbers, or a shift of no steps
            return args[0]
        if node.dtype == BOOL:
            return self._as_mask(args[0])
        return self._emit(f"select {_M} {args[0]}, {_D} splat (double 1.0), {_D} zeroinitializer")

    def _value(self, node: Node) -> str:
        if node not in self._values:
            is_ready = node in self._layout.slabs and node not in self._own
            self._values[node] = self._load(node) if is_ready else self._calculate(node)
            if node in self._own:
                self._store(node, self._values[node])
        return self._values[node]


@lru_cache(maxsize=32)
def _engine(source: str) -> Any:
    import llvmlite.binding as llvm

    llvm.check_jit_execution()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(cpu, features, opt=1, jit=True)
    module = llvm.parse_assembly(source)
    module.verify()
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine


def compile_sweeps(layout: Layout, sweeps: Mapping[int, Sequence[Node]]) -> dict[int, Callable[..., None]]:
    """For each numbered sweep, a function that stores its nodes. An even one runs forwards, and an odd one back."""
    source = _DECLARATIONS + "".join(
        _LOOPS.format(
            number=number,
            date="sub i64 %last, %step" if number % 2 else "add i64 %step, 0",
            dated=len(layout.dated),
            points=len(layout.points),
            lanes=LANES,
            body="\n".join(_Body(layout, stored).lines),
        )
        for number, stored in sweeps.items()
    )
    engine = _engine(source)
    functions: dict[int, Any] = {number: _SWEEP(engine.get_function_address(f"sweep{number}")) for number in sweeps}
    for function in functions.values():
        function.engine = engine  # the code lives as long as its engine
    return functions
