"""A block of machine code as a shared library, which is the only form in which Java will load it.

The library imports nothing, needs no relocation, and exports the block's first byte under one name. So it is
little more than the headers of its format, and a Java student needs no C compiler.
"""

import struct

_PAGE = 0x1000
_ELF_MACHINES = {"x86_64": 62, "aarch64": 183}


def jni_name(java_class: str) -> str:
    """The symbol that the JVM seeks for this class's native method `enter`."""
    escaped = {".": "_", "_": "_1"}
    letters = (c if c.isascii() and c.isalnum() else escaped.get(c, f"_0{ord(c):04x}") for c in java_class)
    return f"Java_{''.join(letters)}_enter"


def elf_library(code: bytes, name: str, machine: str) -> bytes:
    """For Linux. The headers and tables are on the first page, and the code follows."""
    header_size, segment_size, segments = 64, 56, 4
    hash_table = struct.pack("<5I4x", 1, 2, 1, 0, 0)  # one bucket, whose chain is symbol 1
    symbols = bytes(24) + struct.pack("<IBBHQQ", 1, 0x12, 0, 1, _PAGE, len(code))  # a global function
    names = b"\0" + name.encode() + b"\0"
    dynamic_at, dynamic_size = header_size + segments * segment_size, 6 * 16
    hash_at = dynamic_at + dynamic_size
    symbols_at = hash_at + len(hash_table)
    names_at = symbols_at + len(symbols)
    # DT_HASH, DT_STRTAB, DT_SYMTAB, DT_STRSZ, DT_SYMENT and DT_NULL.
    dynamic = struct.pack("<12Q", 4, hash_at, 5, names_at, 6, symbols_at, 10, len(names), 11, 24, 0, 0)

    def segment(kind: int, rights: int, offset: int, address: int, size: int) -> bytes:
        return struct.pack("<IIQQQQQQ", kind, rights, offset, address, address, size, size, 0x10000)

    # Loaders write to the dynamic table, so the first page is mapped again, writable, behind the code.
    again = _rounded(_PAGE + len(code), 0x10000)
    parts = [
        b"\x7fELF\x02\x01\x01".ljust(16, b"\0"),  # 64 bits, little-endian
        struct.pack("<HHIQQQI", 3, _ELF_MACHINES[machine], 1, 0, header_size, 0, 0),  # a shared object
        struct.pack("<6H", header_size, segment_size, segments, 64, 0, 0),
        segment(1, 5, 0, 0, _PAGE + len(code)),  # PT_LOAD, read and execute
        segment(1, 6, 0, again, _PAGE),  # PT_LOAD, read and write
        segment(2, 6, dynamic_at, again + dynamic_at, dynamic_size),  # PT_DYNAMIC
        segment(0x6474E551, 6, 0, 0, 0),  # PT_GNU_STACK: the stack need not be executable
        *(dynamic, hash_table, symbols, names),
    ]
    return b"".join(parts).ljust(_PAGE, b"\0") + code


def windows_library(code: bytes, name: str) -> bytes:
    """A DLL for x86-64 with one section, which holds the code and then the table of exports."""
    code = code.ljust(_rounded(len(code), 16), b"\0")
    exports_at = _PAGE + len(code)
    lists_at = exports_at + 40  # of functions, of names and of ordinals, with one item each
    name_at = lists_at + 12
    exports = struct.pack("<12x7I", name_at, 1, 1, 1, lists_at, lists_at + 4, lists_at + 8)
    exports += struct.pack("<IIH2x", _PAGE, name_at, 0) + name.encode() + b"\0"
    size = _rounded(len(code) + len(exports), _PAGE)
    parts = [
        b"MZ".ljust(60, b"\0") + struct.pack("<I", 64),
        b"PE\0\0" + struct.pack("<HH12xHH", 0x8664, 1, 240, 0x2022),  # an executable DLL
        struct.pack("<H2xI8xIIQII", 0x20B, size, 0, _PAGE, 0x180000000, _PAGE, 0x200),  # no entry point
        struct.pack("<6H4xII4x", 6, 0, 0, 0, 6, 0, _PAGE + size, 0x200),  # for Windows 6.0 and later
        struct.pack("<HH4Q4xI", 3, 0x160, 0x100000, _PAGE, 0x100000, _PAGE, 16),  # at any address
        struct.pack("<II120x", exports_at, len(exports)),
        struct.pack("<8s4I12xI", b".text", size, _PAGE, size, 0x200, 0x60000020),  # read and execute
    ]
    return b"".join(parts).ljust(0x200, b"\0") + (code + exports).ljust(size, b"\0")


def _rounded(size: int, unit: int) -> int:
    return size + -size % unit
