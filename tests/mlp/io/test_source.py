import codecs
import gzip
import os
import subprocess
import sys
import unicodedata

import pytest

import mlp
from mlp.io.text import source
from tests.mlp.io.samples import EDGES, INSTANCES, content

WAYS_TO_SAVE = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "big-endian utf-16": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", " \n"),
    "no last line end": str.rstrip,
    "separate accents": lambda text: unicodedata.normalize("NFD", text),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_every_format_reads_the_same_however_it_is_saved(saved, way):
    for text in INSTANCES.values():
        expected = content(mlp.read(saved(text)))
        assert content(mlp.read(saved(WAYS_TO_SAVE[way](text)))) == expected


def test_another_encoding_can_be_named(saved):
    path = saved("u,v,length\nСклад,Дом,1\n".encode("cp1251"))
    assert mlp.read(path, encoding="cp1251").nodes == ["Склад", "Дом"]
    with pytest.raises(mlp.InputError, match="line 2 is not text in utf-8"):
        mlp.read(path, encoding="utf-8")
    with pytest.raises(mlp.InputError, match="unknown encoding 'runes'"):
        mlp.read(path, encoding="runes")


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"PK\x03\x04rest", "save the sheet as CSV"),
        (b"u,v,length\na,b\x00,1\n", "line 2 holds binary data"),
        pytest.param(gzip.compress(EDGES.encode())[:-9], "damaged or truncated", id="gzip"),
        (b"Dear reader", "format is unknown"),
    ],
)
def test_what_is_no_instance_is_refused_by_name(saved, data, complaint):
    with pytest.raises(mlp.InputError, match=f"sample.bin: .*{complaint}"):
        mlp.read(saved(data, "sample.bin"))


def test_a_path_that_cannot_be_read_is_an_input_error(tmp_path, saved):
    for path in (tmp_path / "absent.csv", tmp_path, "nul\0"):
        with pytest.raises(mlp.InputError, match="cannot read the file"):
            mlp.read(path)
    with pytest.raises(mlp.InputError, match="expected a path, not int"):
        mlp.read(0)
    with pytest.raises(mlp.InputError, match=r"absent\.csv: cannot read"):
        mlp.read(saved(EDGES), node_file=tmp_path / "absent.csv")


def test_a_file_past_the_limit_is_refused(saved):
    path = saved(EDGES)
    os.truncate(path, source.MAX_FILE_BYTES + 1)
    with pytest.raises(mlp.InputError, match="larger than the limit"):
        mlp.read(path)


def test_gzip_cannot_unpack_past_the_limit(saved):
    megabyte = gzip.compress(b"0" * 2**20)
    with pytest.raises(mlp.InputError, match="unpacks past the limit"):
        mlp.read(saved(megabyte * 100))


def test_reading_imports_no_heavy_library_and_compiles_nothing(saved):
    paths = [str(saved(text, name)) for name, text in INSTANCES.items()]
    script = (
        "import sys, mlp\n"
        "for path in sys.argv[1:]: mlp.read(path)\n"
        "assert not {'pandas', 'networkx', 'scipy.sparse'} & set(sys.modules)\n"
        "from mlp.networks import points\n"
        "assert not getattr(points._fill_legs, 'signatures', None)"
    )
    assert subprocess.run([sys.executable, "-c", script, *paths], check=False).returncode == 0
