"""The container of an XLS file, which is laid out like a small disk. See Microsoft's [MS-CFB]."""

import struct
from collections.abc import Sequence

_SMALL_SECTOR = 64
_DIRECTORY_ENTRY = 128
# Shorter streams are kept in small sectors, inside the root's stream.
_MIN_LARGE_STREAM = 4096


def read_stream(content: bytes, names: Sequence[str]) -> bytes:
    """The stream with the first of these names that the file has, or nothing."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    directory_start, small_table_start, index_start = struct.unpack_from("<I8xI4xI", content, 48)
    sectors = content[size:]
    table = _allocation_table(content[76:512], sectors, size, index_start)
    directory = _chain(sectors, size, table, directory_start)

    # The first sector and the length of each stream.
    streams: dict[str, tuple[int, int]] = {}
    for offset in range(0, len(directory) - _DIRECTORY_ENTRY + 1, _DIRECTORY_ENTRY):
        name = directory[offset : offset + 64].decode("utf-16-le", "replace").partition("\0")[0]
        streams.setdefault(name.lower(), struct.unpack_from("<II", directory, offset + 116))

    found = [streams[name] for name in names if name in streams]
    if not found:
        return b""
    start, length = found[0]
    if length >= _MIN_LARGE_STREAM:
        return _chain(sectors, size, table, start)[:length]
    small_sectors = _chain(sectors, size, table, struct.unpack_from("<I", directory, 116)[0])
    small_table = _numbers(_chain(sectors, size, table, small_table_start))
    return _chain(small_sectors, _SMALL_SECTOR, small_table, start)[:length]


def _allocation_table(first_index: bytes, sectors: bytes, size: int, next_index: int) -> list[int]:
    """For each sector, the one that follows it. An index lists the sectors that hold this table."""
    count = len(sectors) // size + 1
    listed = _numbers(first_index)
    while len(listed) < count:
        index = _numbers(_sector(sectors, size, next_index))
        if not index:
            break
        next_index = index.pop()
        listed += index
    table: list[int] = []
    for number in listed:
        if len(table) < count:
            table += _numbers(_sector(sectors, size, number))
    return table


def _chain(sectors: bytes, size: int, table: list[int], number: int) -> bytes:
    """The bytes of the sector with this number, and of all the sectors that follow it."""
    parts: dict[int, bytes] = {}
    while number < len(table) and number not in parts:
        parts[number] = _sector(sectors, size, number)
        number = table[number]
    return b"".join(parts.values())


def _sector(sectors: bytes, size: int, number: int) -> bytes:
    return sectors[number * size : (number + 1) * size]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))
