import io

import pytest

from firviz.errors import UserError
from firviz.tables.formats.text.decoding import decoded, find_encoding
from tests.tables.files import CLEAN, LINES, assert_holds, has_note, read, text

NAMES = ["Länge", "Maße", "µg"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    content = text(",".join(NAMES), LINES).replace("\n", line_end).encode(encoding)
    assert_holds(read(content), NAMES)


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-16", "utf-16-le", "utf-16-be"])
def test_cyrillic_is_read_and_only_a_code_page_is_noted_as_a_guess(encoding):
    names = ["Длина", "Ширина", "Масса образца"]
    table = read(text(",".join(names), LINES).encode(encoding))
    assert_holds(table, names)
    assert table.dialect.encoding == encoding
    assert has_note(table, encoding) == (encoding == "cp1251")


@pytest.mark.parametrize("form", ["{} €", "€{}", "£{}", "{}\xa0€"])
def test_a_western_table_with_a_sign_on_every_number(form):
    lines = [",".join(map(form.format, line.split(","))) for line in LINES]
    assert_holds(read(text(",".join(NAMES), lines).encode("cp1252")), NAMES)


def test_one_accent_far_down_decides_the_encoding():
    assert find_encoding(io.BytesIO(b"1,2\n" * 50_000 + b"caf\xe9")) == "windows-1252"


def test_one_broken_byte_far_down_does_not_turn_utf8_into_another_encoding():
    content = "Länge,Höhe\n".encode() + b"1,2\n" * 50_000 + b"\xff,x"
    assert find_encoding(io.BytesIO(content)) == "utf-8"


@pytest.mark.parametrize("shift", range(14))
def test_utf8_is_found_wherever_the_sample_ends(shift):
    assert find_encoding(io.BytesIO(b"x" * shift + "長さ,重さ\n".encode() * 9_000)) == "utf-8"


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_can_be_set_for_a_file_without_a_byte_order_mark(encoding):
    assert_holds(read(text(",".join(NAMES), LINES).encode(encoding), encoding="utf-16"), NAMES)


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
        ("cp1253", "Μήκος,Πλάτος,Βάρος"),
        ("cp1254", "Ağırlık,Sıcaklık,Genişlik"),
        ("gb18030", "编号,身高,体重"),
    ],
)
def test_other_code_pages_keep_their_numbers_and_can_be_set(encoding, header):
    content = text(header, LINES).encode(encoding)
    guessed = read(content)
    assert_holds(guessed, list(guessed.names))
    assert has_note(guessed, guessed.dialect.encoding)
    assert_holds(read(content, encoding=encoding), header.split(","))


@pytest.mark.parametrize("repeats", [1, 300])
@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1251", "Имя,Рост,Вес"),
        ("cp1251", "Fe мг/л,Cu мг/л,Zn мг/л"),
        ("windows-1252", "Città,Età,Quantità"),
        ("windows-1252", "Müller,François,Bjørn"),
        ("windows-1252", "µg/m³,Price £,Temp °C"),
        ("windows-1252", "Højde,Vægt,År"),
        ("windows-1252", "Päivä,Lämpötila,Määrä"),
        ("windows-1252", "Price €,Mass,Total €"),
        ("windows-1252", "Temp °C,Wind,Rain"),
        ("windows-1252", "A serverÑ,Racks,Power"),
        ("windows-1252", "ÉTÉ,À,ÇA"),
    ],
)
def test_guessed_code_pages_and_their_utf8_twins(encoding, header, repeats):
    for own in (encoding, "utf-8"):
        table = read(text(header, LINES * repeats).encode(own))
        assert (table.dialect.encoding, list(table.names)) == (own, header.split(","))
