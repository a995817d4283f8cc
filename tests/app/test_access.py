"""Who gets in, and who does not."""

import ssl
from concurrent.futures import ThreadPoolExecutor

import aiohttp
import pytest
import trustme

from edge.app.access import GUESS_WINDOW_S, GUESSES_PER_ADDRESS
from edge.app.password import Password
from edge.app.server import listening_host
from edge.settings.app import AppSettings
from smartseat import SmartseatError
from tests.support.push_servers import WebhookServer
from tests.support.waiting import wait_for

WORDS = "a caf\u00e9 by the sea"
PRIVATE = (
    ("GET", "/api/live"),
    ("GET", "/api/alarms"),
    ("POST", "/api/alarms/acknowledge"),
    ("POST", "/api/seats/lounge/command"),
    ("DELETE", "/api/seats/lounge"),
)


@pytest.fixture(scope="module")
def password():
    return Password.of(WORDS)


@pytest.fixture
def locked(start_app, state, clock, password):
    password.save(state)
    return start_app(clock, session_days=1, names=["care.example"])


def test_passwords_are_salted_and_ignore_how_accents_are_typed(password):
    assert password.matches("a cafe\u0301 by the sea")
    assert not password.matches("a cafe by the sea")
    assert Password.of(WORDS).digest != password.digest


@pytest.mark.parametrize(
    ("host", "unprotected", "protected"),
    [(None, "127.0.0.1", None), ("0.0.0.0", "127.0.0.1", "0.0.0.0"), ("::1", "::1", "::1")],
)
def test_it_listens_only_on_loopback_until_there_is_a_password(host, unprotected, protected):
    assert listening_host(AppSettings(host=host), False) == unprotected
    assert listening_host(AppSettings(host=host), True) == protected


def test_without_a_password_other_names_and_other_sites_are_refused(start_app):
    app = start_app(names=["care.example"])
    assert app.request("GET", "/api/alarms", Host=f"localhost:{app.port}").status == 200
    for host in ("care.example", "localhost.example", "[", ""):
        assert app.request("GET", "/api/alarms", Host=host).status == 421
    for origin in ("http://other.example", "null", f"http://127.0.0.1:{app.port + 1}"):
        assert {app.request(*route, Origin=origin).status for route in PRIVATE} == {403}
    assert app.request("POST", "/api/alarms/acknowledge", Content_Type="text/plain").status == 415


def test_every_response_carries_the_policy_and_data_is_never_cached(start_app):
    app = start_app()
    absent = dict.fromkeys(("/../routes.py", "/js/", "/" + "x" * 400), 404)
    for path, status in ({"/": 200, "/js/main.js": 200} | absent).items():
        response = app.request("GET", path)
        assert response.status == status
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert app.request("GET", "/api/alarms").headers["Cache-Control"] == "no-store"
    manifest = app.request("GET", "/manifest.json").json
    assert {app.request("GET", icon["src"]).status for icon in manifest["icons"]} == {200}


def test_data_needs_a_session(locked, state):
    assert {locked.request(*route).status for route in PRIVATE} == {401}
    assert isinstance(locked.look().ended.exception(), aiohttp.WSServerHandshakeError)
    assert locked.sign_in("not the password").status == 401
    assert locked.request("POST", "/api/session", b"[").status == 400

    cookie = locked.sign_in(WORDS).headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=Strict" in cookie
    assert locked.request("GET", "/api/alarms", Host="care.example").status == 200
    assert locked.request("GET", "/api/alarms", Host="other.example").status == 421
    saved = b"".join(path.read_bytes() for path in state.glob("*.json"))
    assert locked.cookie.partition("=")[2].encode() not in saved


@pytest.mark.parametrize("ending", ["expiry", "signing out", "a new password"])
def test_a_session_outlasts_a_restart_and_its_end_closes_its_stream(locked, state, clock, ending):
    locked.sign_in(WORDS)
    locked.stop()
    locked.start()
    viewer = locked.look()
    assert viewer.frames
    if ending == "expiry":
        clock.jump_wall(86_400)
    elif ending == "signing out":
        locked.request("DELETE", "/api/session")
    else:
        Password.of("another password").save(state)
    wait_for(viewer.ended.done)
    assert locked.request("GET", "/api/alarms").status == 401


def test_guesses_are_limited_even_when_made_at_once(locked, clock):
    with ThreadPoolExecutor(8) as pool:
        statuses = sorted(response.status for response in pool.map(locked.sign_in, "abcdefgh"))
    assert statuses == [401] * GUESSES_PER_ADDRESS + [429] * (8 - GUESSES_PER_ADDRESS)
    assert locked.sign_in(WORDS).headers["Retry-After"] == "300"
    clock.advance(GUESS_WINDOW_S)
    assert locked.sign_in(WORDS).status == 200


@pytest.mark.parametrize("content", ["{", '{"version": 1, "salt": "c2FsdA==", "digesu": ""}'])
def test_a_damaged_password_file_keeps_everybody_out_and_is_an_alarm(start_app, state, content):
    state.mkdir()
    (state / Password.FILE_NAME).write_text(content)
    with WebhookServer() as phone:
        app = start_app(notify=[{"kind": "webhook", "url": phone.url}])
        assert "--set-password" in wait_for(lambda: phone.received)[0]["message"]
    assert app.request("GET", "/api/alarms").status == 401
    assert "cannot be read" in app.sign_in(WORDS).json["message"]
    Password.of(WORDS).save(state)
    wait_for(lambda: app.sign_in(WORDS).status == 200)


def test_a_damaged_list_of_chairs_is_an_alarm(start_app, state):
    state.mkdir()
    (state / "app-seats.json").write_text("{")
    viewer = start_app().look()
    (alarm,) = wait_for(lambda: viewer.parts.get("alarms"))
    assert (alarm["kind"], alarm["seat"]) == ("storage_failing", None)


def test_tls(start_app, state, tmp_path, password):
    pem, authority = tmp_path / "app.pem", trustme.CA()
    with pytest.raises(SmartseatError, match="cannot use this certificate"):
        start_app(cert_file=str(pem))
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    password.save(state)
    app = start_app(cert_file=str(pem))
    app.tls = ssl.create_default_context()
    authority.configure_trust(app.tls)
    assert app.url.startswith("https://")
    assert "Secure" in app.sign_in(WORDS).headers["Set-Cookie"]
