import io

import pytest

from firviz.errors import UserError
from firviz.tables.formats.decoding import decoded, find_encoding
from tests.tables.files import CLEAN, LINES, assert_holds, has_note, read, text

NAMES = ["Länge", "Maße", "µg"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    content = text(",".join(NAMES), LINES).replace("\n", line_end).encode(encoding)
    assert_holds(read(content), NAMES)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("cp1251", ["Длина", "Ширина", "Масса образца"]), ("cp932", ["長さ", "サンプルの幅", "重さ"])],
)
def test_other_scripts(encoding, names):
    table = read(text(",".join(names), LINES).encode(encoding))
    assert_holds(table, names)
    assert has_note(table, encoding)


def test_one_accent_far_down_decides_the_encoding():
    assert find_encoding(io.BytesIO(b"1,2\n" * 50_000 + b"caf\xe9")) == "windows-1252"


def test_one_broken_byte_does_not_turn_utf8_into_another_encoding():
    assert find_encoding(io.BytesIO("Länge,Höhe,Maße,".encode() + b"\xff,x")) == "utf-8"


def test_characters_and_line_ends_survive_the_cut_between_pieces():
    content = ("é\r\n" * 50_000).encode()
    assert "".join(decoded(io.BytesIO(b"x" + content), "utf-8")) == "x" + "é\n" * 50_000


def test_padding_at_the_end_is_ignored():
    assert_holds(read(CLEAN + "\x00\x00\x1a"))


def test_the_encoding_can_be_set():
    content = text("Šířka,Délka,Váha", LINES).encode("cp1250")
    assert_holds(read(content, encoding="cp1250"), ["Šířka", "Délka", "Váha"])
    assert has_note(read(content, encoding="utf-8"), "not valid utf-8")
    with pytest.raises(UserError, match="not in"):
        read(content, encoding="utf-16")


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1250", "Długość,Szerokość,Ciężar"),
        ("cp1250", "Imię,Wiek,Wzrost"),
        ("cp1250", "Vzorek,Výška,Průměr"),
        ("cp1250", "Magasság,Tömeg,Hőmérséklet"),
        ("mac-roman", "Länge,Maße,Höhe"),
        ("mac-roman", "Échantillon,Température,Humidité"),
        ("mac-roman", "Año,Tamaño,Temp °C"),
        ("cp932", "番号,身長,体重"),
        ("cp932", "試料,温度,湿度"),
        ("cp1255", "שם,גובה,משקל"),
        ("cp1251", "Имя,Рост,Вес"),
        ("cp1253", "Μήκος,Πλάτος,Βάρος"),
        ("cp1254", "Ağırlık,Sıcaklık,Genişlik"),
        ("gb18030", "编号,身高,体重"),
        ("cp1252", "Città,Età,Quantità"),
        ("cp1252", "Müller,François,Bjørn"),
        ("cp1252", "µg/m³,Price £,Temp °C"),
        ("cp1252", "Højde,Vægt,År"),
    ],
)
def test_code_pages(encoding, header):
    assert_holds(read(text(header, LINES).encode(encoding)), header.split(","))
