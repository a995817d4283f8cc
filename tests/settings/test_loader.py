import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.settings import Settings
from edge.settings.loader import load_settings
from smartseat import SmartseatError

CLEAN = """# Gran’s chair
[seat]
id = "lounge"
name = "Zoë"

[mqtt]
port = 1884

[[notify]]
kind = "ntfy"
topic = "care"
"""


def load(folder, content):
    path = folder / "chair.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_settings(path)


def complaint(folder, content):
    with pytest.raises(SmartseatError) as caught:
        load(folder, content)
    assert str(caught.value).isprintable()
    return str(caught.value).removeprefix(str(folder / "chair.toml"))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" = ", "\t=\t"),
        CLEAN.replace("[mqtt]\nport", "[ MQTT ]\nPort").replace("kind", "Kind"),
        CLEAN.encode().replace("’".encode(), "’".encode("cp1252")),
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    settings = load(tmp_path, content)
    assert (settings.seat.name, settings.mqtt.port) == ("Zoë", 1884)
    assert [contact.topic for contact in settings.notify] == ["care"]


def test_no_file_or_an_empty_one_gives_the_defaults(tmp_path):
    assert load_settings(None) == load(tmp_path, "") == Settings()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            CLEAN.replace("port", "prot"),
            "line 7: `mqtt.prot` is not a known key. Did you mean `port`?",
        ),
        (
            CLEAN.replace("mqtt", "mqt"),
            "line 6: `mqt` is not a known section. Did you mean `mqtt`?",
        ),
        (CLEAN.replace("[mqtt]", ""), "`seat.port` is not a known key here. It belongs in [mqtt]"),
        (CLEAN + '[[notify]]\nkind = "webhook"\ntopic = "a"', "line 14: `notify[2].topic` is not"),
        (
            CLEAN.replace("topic", "topik"),
            "`notify[1].topik` is not a known key. Did you mean `topic`",
        ),
        (
            CLEAN.replace('"ntfy"', '"nfty"'),
            'line 10: `notify[1].kind` must be one of "ntfy", "push',
        ),
        (CLEAN.replace('kind = "ntfy"', ""), "line 9: `notify[1]` has no `kind`"),
        (CLEAN.replace("[[notify]]", "[notify]"), "[[notify]], with double brackets"),
        (CLEAN.replace("lounge", "a/b"), "line 2: `seat` is not valid: the id 'a/b' goes into"),
        (CLEAN.replace("1884", '"1884"'), "must be a whole number, not text in quotes."),
        (CLEAN.replace("1884", "1884\nPORT = 1"), "line 8: `mqtt.PORT` is given twice"),
        (CLEAN.replace("1884", "1,5"), "Write numbers with a decimal point."),
        (CLEAN.replace("1884", "True"), "Write true or false, in lower case."),
        (
            CLEAN.replace('"lounge"', "“lounge”"),
            "line 3: not valid TOML: invalid value. Use straight",
        ),
        (CLEAN.replace("Zoë", r"C:\Users"), "in 'single quotes'"),
        (CLEAN + "[seat]", "line 12: not valid TOML: this is given twice"),
        (CLEAN + "a = [1,", "still open at the end"),
        (CLEAN.encode("cp1252"), "line 4: `seat.name` has letters in an unknown encoding"),
        (CLEAN[:40] + "\0" * 100, "it holds zero bytes"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("#" * 300_000, "larger than 256 kB"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_a_fault_gets_its_place_cause_and_remedy(tmp_path, content, expected):
    assert expected in complaint(tmp_path, content)


@pytest.mark.parametrize(
    "line",
    [
        "password = 314159",
        "password = x314159",
        'password = "314159',
        'pasword = "314159"',
        'password = ["314159"]',
        'password = "314159"',
    ],
)
def test_a_secret_is_never_echoed(tmp_path, line):
    assert "314159" not in complaint(tmp_path, f"[mqtt]\n{line}\n")


def test_a_missing_file(tmp_path):
    with pytest.raises(SmartseatError, match="cannot read the settings: No such file"):
        load_settings(tmp_path / "absent.toml")


@given(place=st.integers(0, len(CLEAN)), length=st.integers(0, 8), text=st.text('[]{}"=.,\n a1\\'))
def test_any_edit_gives_settings_or_one_line(tmp_path_factory, place, length, text):
    try:
        result = load(
            tmp_path_factory.getbasetemp(), CLEAN[:place] + text + CLEAN[place + length :]
        )
    except SmartseatError as error:
        result = str(error)
    assert isinstance(result, Settings) or result.isprintable()
