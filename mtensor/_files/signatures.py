"""Tell a format by its first bytes, and hand it to its reader or refuse it by name."""

import importlib
import re
from pathlib import Path
from typing import Any

from .._base.limits import memory, require_memory
from . import hdf5, matlab, numpy_files, text
from .assemble import Options, parsing

_TEXT_OVERHEAD = 8  # bytes of memory that parsing takes for each byte of text

_READERS = {  # the first match counts: a .mat file's version word outranks its text
    rb"\x93NUMPY": numpy_files.read_npy,
    rb"PK(\x03\x04|\x05\x06)": numpy_files.read_npz,
    rb"\x89HDF\r\n": hdf5.read,
    rb".{124}(\x00\x02IM|\x02\x00MI)|MATLAB 7\.3 MAT-file": matlab.read_hdf5,
    rb".{124}(\x00\x01IM|\x01\x00MI)|MATLAB 5\.0 MAT-file": matlab.read,
    rb"(.{512}|.{1024}|.{2048}|.{4096})\x89HDF\r\n": hdf5.read,  # after a user's block
}
_PACKERS = {rb"\x1f\x8b": "gzip", rb"BZh\d1AY&SY": "bz2", rb"\xfd7zXZ": "lzma"}
_REFUSED = {
    rb"Octave-1-[LB]": "Octave's binary format is not read. In Octave, use save -v7.",
    rb"\xd0\xcf\x11\xe0": "An Excel workbook is not read. Save it as CSV.",
    rb"\x80[\x02-\x05]": "A pickle is never loaded. Save the array with numpy.save.",
    rb"RD[ABX]\d\n|X\n\0\0|A\n[23]\n\d{6}\n\d{6}\n": "R's own format is not read. Use write.csv.",
    rb"PAR1\x15|ARROW1\0": "A Parquet or Arrow table is not read. Save it as CSV.",
    rb"CDF[\x01\x02\x05]": "A classic NetCDF file is not read. Save the array with numpy.save.",
}


def _match(table: dict[bytes, Any], head: bytes) -> Any:
    return next((table[key] for key in table if re.match(key, head, re.DOTALL)), None)


def read(file: Path, options: Options) -> Any:
    with file.open("rb") as stream:
        head = stream.read(2**13)
    is_v4 = "mat" in options.suffixes and b"\0\0" in head[:4]  # which has no signature
    if reader := _match(_READERS, head) or (matlab.read if is_v4 else None):
        return reader(file, options)
    packer = _match(_PACKERS, head)
    data = _unpacked(file, packer) if packer else head
    if refusal := _match(_REFUSED, data):
        raise ValueError(refusal)
    if _match(_READERS, data):
        raise ValueError(f"Only text is read from inside {packer} data. Unpack the file first.")
    size = len(data) if packer else file.stat().st_size
    require_memory(_TEXT_OVERHEAD * size, "Parsing this much text", "Save it as .npz or .mat.")
    return text.read(data if packer else file.read_bytes(), options)


def _unpacked(file: Path, packer: str) -> bytes:
    """Unpack a file, but no further than just past the limit on text."""
    data = bytearray()
    with parsing(file), importlib.import_module(packer).open(file) as stream:
        while _TEXT_OVERHEAD * len(data) <= memory() and (part := stream.read(2**24)):
            data += part
    return bytes(data)
