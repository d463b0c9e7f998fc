"""Our compiled functions as one block of machine code that runs at any address, in any process.

Numba's own machine code is tied to this process. So LLVM compiles the same instructions again, to ELF
objects on every system, and the few references between their parts are filled in here. This loads Numba.
"""

import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from llvmlite import binding as llvm
from llvmlite import ir
from numba.core.registry import cpu_target

from problems.engine import compiled
from problems.engine.lanes import WORD, loop

MACHINE = llvm.get_process_triple().partition("-")[0].replace("arm64", "aarch64")
_TRAP = {"x86_64": b"\x0f\x0b", "aarch64": bytes(4)}  # an undefined instruction
# How to read and write the floating-point unit's settings, which bits they are, and their usual value.
_CONTROL_REGISTER = {
    "x86_64": ("stmxcsr ($1); movl ($1), ${0:k}", "movq $0, ($1); ldmxcsr ($1)", 0xFFC0, 0x1F80),
    "aarch64": ("mrs $0, fpcr", "msr fpcr, $0", -1, 0),
}
_PYTHON = ("Py", "numba_")  # functions that a shared run never calls, so that they can be traps
_SYMBOL_TABLE, _RELOCATIONS = 2, 4  # kinds of section
# ARM's relocations for the low 12 bits of an address, with the bits that the access's size leaves out.
_LOW_BITS = {277: 0, 278: 0, 284: 1, 285: 2, 286: 3, 299: 4}


class CannotLink(Exception):
    """The code needs something of this process, such as the C library's `fma` on a processor without one."""


class Block(NamedTuple):
    """It must be put at the start of a page. Its first byte is `enter(java, class, buffer, state)`."""

    code: bytes
    offsets: dict[int, int]  # of each function, by its address in this process


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int
    alignment: int
    entry_size: int


@cache
def link(serve: int, *others: int) -> Block:
    """The functions that Numba has at these addresses. `enter` calls `serve(state, code, java, buffer)`."""
    if MACHINE not in _TRAP:
        raise CannotLink(f"{MACHINE} is not provided for")
    code, references = bytearray(), []
    symbols: dict[str, int] = {}
    for data in (_way_in(_name(serve)), *map(object_code, (serve, *others)), _memset()):
        defined, wanted = _place(data, code)
        symbols |= defined
        references += wanted
    code += bytes(-len(code) % 4)
    trap = len(code)
    code += _TRAP[MACHINE]
    for place, kind, target, addend in references:
        if isinstance(target, str) and target not in symbols and not target.startswith(_PYTHON):
            raise CannotLink(f"it calls {target}")
        _patch(code, place, kind, (symbols.get(target, trap) if isinstance(target, str) else target) + addend)
    return Block(bytes(code), {address: symbols[_name(address)] for address in (serve, *others)})


@cache
def object_code(address: int) -> bytes:
    function: Any = next(
        (each for each in compiled.keep_alive if getattr(each, "address", 0) == address), None
    )
    if function is None:
        raise CannotLink("it was not compiled by Numba")
    with compiled.compiling:
        source = llvm.parse_bitcode(function._library._get_module_for_linking().as_bitcode())
        entry = source.get_function(function.native_name)
        entry.name, entry.linkage = _name(address), "external"
        module = llvm.parse_assembly("")
        module.link_in(source)  # takes along only what the entry uses
        return _emit(module)


def _name(address: int) -> str:
    return f"heurlab_{address}"


@cache
def _way_in(serve: str) -> bytes:
    module = ir.Module()
    enter, target = (
        ir.Function(module, ir.FunctionType(WORD, [WORD] * 4), name) for name in ("enter", serve)
    )
    builder = ir.IRBuilder(enter.append_basic_block())
    java, _, buffer, state = enter.args
    with _usual_arithmetic(builder):
        answer = builder.call(target, [state, builder.ptrtoint(enter, WORD), java, buffer])
    builder.ret(answer)
    return _emit(llvm.parse_assembly(str(module)))


@contextmanager
def _usual_arithmetic(builder: ir.IRBuilder) -> Iterator[None]:
    """The program may have told the processor to round otherwise, or to drop tiny numbers (-ffast-math)."""
    llvm.initialize_native_asmparser()
    read, write, settings, usual = _CONTROL_REGISTER[MACHINE]
    spare = builder.alloca(WORD)
    theirs = builder.asm(ir.FunctionType(WORD, [spare.type]), read, "=r,r,~{memory}", [spare], True)
    differs = builder.icmp_unsigned("!=", builder.and_(theirs, WORD(settings)), WORD(usual))

    def set_to(value: ir.Value) -> None:
        with builder.if_then(differs, likely=False):
            kind = ir.FunctionType(ir.VoidType(), [WORD, spare.type])
            builder.asm(kind, write, "r,r,~{memory}", [value, spare], True)

    set_to(WORD(usual))
    yield
    set_to(theirs)


@cache
def _memset() -> bytes:
    """LLVM calls this one function of the C library, for loops that write zeros."""
    byte, module = ir.IntType(8), ir.Module()
    kind = ir.FunctionType(byte.as_pointer(), [byte.as_pointer(), byte, WORD])
    function = ir.Function(module, kind, "memset")
    builder, (start, value, size) = ir.IRBuilder(function.append_basic_block()), function.args
    in_words = builder.and_(size, WORD(-8))
    with loop(builder, in_words, step=8) as at:
        place = builder.bitcast(builder.gep(start, [at]), WORD.as_pointer())
        builder.store(builder.mul(builder.zext(value, WORD), WORD(0x0101010101010101)), place, align=1)
    with loop(builder, builder.sub(size, in_words), step=1) as at:
        builder.store(value, builder.gep(start, [builder.add(in_words, at)]))
    builder.ret(start)
    return _emit(llvm.parse_assembly(str(module)))


def _emit(module: llvm.ModuleRef) -> bytes:
    _, processor, features = cpu_target.target_context.codegen().magic_tuple()
    if MACHINE == "aarch64":
        features = f"{features},+reserve-x18".lstrip(",")  # macOS and Windows keep that register
    module.triple = f"{MACHINE}-{'pc-windows-msvc-elf' if sys.platform == 'win32' else 'unknown-linux-gnu'}"
    machine = llvm.Target.from_triple(module.triple).create_target_machine(
        processor, features, opt=3, reloc="pic", codemodel="small"
    )
    module.data_layout = str(machine.target_data)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.linkage.name not in ("internal", "private"):
            value.visibility = "hidden"  # so it is reached directly, not through a table
        elif value.name.startswith(_PYTHON) and value.is_function:
            value.add_function_attribute("noreturn")
    passes = llvm.create_new_module_pass_manager()
    passes.add_simplify_cfg_pass()  # drops what follows those calls, and with it all use of Python's data
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return bytes(machine.emit_object(module))


def _place(data: bytes, code: bytearray) -> tuple[dict[str, int], list[tuple[int, int, int | str, int]]]:
    """Append an object's constant sections. Returns its symbols, and (place, kind, target, addend)s."""
    start, count = struct.unpack_from("<Q", data, 40)[0], struct.unpack_from("<H", data, 60)[0]
    sections = list(map(_Section._make, struct.iter_unpack("<IIQQQQIIQQ", data[start : start + 64 * count])))

    def content(section: _Section) -> bytes:
        return data[section.offset : section.offset + section.size]

    def entries(section: _Section, layout: str) -> Iterator[tuple[int, ...]]:
        return struct.iter_unpack(layout, content(section))

    table = next(section for section in sections if section.kind == _SYMBOL_TABLE)
    names = content(sections[table.link])  # LLVM keeps the sections' names there too

    def name_at(offset: int) -> str:
        return names[offset : names.index(b"\0", offset)].decode()

    starts = {}
    for number, section in enumerate(sections):
        if name_at(section.name).startswith((".text", ".rodata")):
            code += bytes(-len(code) % max(section.alignment, 1))
            starts[number] = len(code)
            code += content(section)
    symbols = [
        (name_at(name), starts[section] + value if section in starts else None)
        for name, _, _, section, value, _ in entries(table, "<IBBHQQ")
    ]
    references: list[tuple[int, int, int | str, int]] = []
    for section in sections:
        if section.kind == _RELOCATIONS and section.info in starts:
            for offset, kind, symbol, addend in entries(section, "<QIIq"):
                name, place = symbols[symbol]
                references.append(
                    (starts[section.info] + offset, kind, name if place is None else place, addend)
                )
    return {name: place for name, place in symbols if place is not None}, references


def _patch(code: bytearray, place: int, kind: int, target: int) -> None:
    """The kinds are those of each processor's ELF supplement."""
    (word,) = struct.unpack_from("<I", code, place)
    if kind in (2, 4, 261):  # R_X86_64_PC32, R_X86_64_PLT32, R_AARCH64_PREL32
        word = (target - place) & 0xFFFFFFFF
    elif kind in (282, 283):  # R_AARCH64_JUMP26, R_AARCH64_CALL26
        word |= (target - place) >> 2 & 0x3FFFFFF
    elif kind == 275:  # R_AARCH64_ADR_PREL_PG_HI21
        pages = (target >> 12) - (place >> 12)
        word |= (pages & 3) << 29 | (pages >> 2 & 0x7FFFF) << 5
    elif kind in _LOW_BITS:
        word |= (target & 0xFFF) >> _LOW_BITS[kind] << 10
    else:
        raise CannotLink(f"it has a relocation of kind {kind}")
    struct.pack_into("<I", code, place, word)
