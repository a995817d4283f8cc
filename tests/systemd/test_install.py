import fcntl

import pytest

from edge.settings.loader import load_settings

SERVICES = {"smartseat.service", "smartseat-app.service", "smartseat-contacts.path"}
KEPT = ("etc/smartseat", "var/lib", "boot")


def settings(pi, part):
    return load_settings(pi.root / f"etc/smartseat/{part}.toml")


@pytest.mark.parametrize("wiring", ["reference", "adc16"])
def test_a_first_install(pi, wiring):
    said = pi.install("--id", "room-12", f"--wiring={wiring}")

    seat, app = settings(pi, "seat"), settings(pi, "app")
    assert seat.hardware == load_settings(pi.source / f"config/{wiring}.toml").hardware
    assert seat.seat.id == seat.mqtt.username == "room-12"
    assert app.mqtt.username == "smartseat-app"
    assert seat.seat.state_dir == pi.root / "var/lib/smartseat"
    assert app.seat.state_dir == pi.root / "var/lib/smartseat-app"
    assert pi.calls("pip install")[0].endswith("the source[pi]")
    assert len(pi.calls("useradd")) == 1
    assert pi.units("enabled") == SERVICES | {"mosquitto.service"}
    # Without its buses the chair could only fail.
    assert pi.units("enabled") - pi.units("active") == {"smartseat.service"}
    assert "sudo reboot" in said


def test_secrets_are_private_and_never_shown(pi):
    said = pi.install()
    passwords = {p.read_text().strip() for p in (pi.root / "etc/smartseat").glob("*.password")}
    assert len(passwords) == 4
    shown = said + "".join(pi.calls()) + pi.read("etc/mosquitto/smartseat.passwd")
    assert all(len(password) == 32 and password not in shown for password in passwords)
    for path, mode, owner in [
        ("etc/smartseat", 0o750, "root:smartseat"),
        ("etc/smartseat/seat.toml", 0o640, "root:smartseat"),
        ("etc/smartseat/seat.password", 0o640, "root:smartseat"),
        ("etc/smartseat/homeassistant.password", 0o640, "root:root"),
        ("etc/mosquitto/smartseat.passwd", 0o600, "mosquitto:mosquitto"),
        ("etc/mosquitto/smartseat.acl", 0o600, "mosquitto:mosquitto"),
        ("var/lib/smartseat", 0o700, "smartseat:smartseat"),
    ]:
        assert (pi.root / path).stat().st_mode & 0o777 == mode
        assert f"chown {owner} /{path}" in [call.removesuffix(".draft") for call in pi.calls()]
    assert pi.release.stat().st_mode & 0o777 == 0o755


def test_the_buses_are_switched_on_for_every_model(pi):
    before = pi.read("boot/firmware/config.txt")
    pi.install()
    after = pi.read("boot/firmware/config.txt")
    assert after.startswith(before + "\n")
    assert after.endswith("[all]\ndtparam=i2c_arm=on\ndtparam=spi=on\ndtoverlay=spi1-3cs\n")
    assert "[pi02]\nenable_uart=1\n" in after
    assert "[pi5]\ndtparam=uart0=on\n" in after
    assert pi.read("boot/firmware/config.txt.before-smartseat") == before


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("console=serial0,115200 console=tty1 rootwait\n", "console=tty1 rootwait\n"),
        ("quiet console=ttyS0 console=ttyAMA0,9600 ro console=serial0,115200n8", "quiet ro"),
        ("console=ttyAMA10,115200 ro\n", "console=ttyAMA10,115200 ro\n"),
    ],
)
def test_only_the_console_on_the_header_is_switched_off(pi, before, after):
    pi.write("boot/firmware/cmdline.txt", before)
    pi.install("--only", "seat")
    assert pi.read("boot/firmware/cmdline.txt") == after


@pytest.mark.parametrize(("minor", "compiled"), [("11", False), ("13", True)])
def test_lgpio_gets_its_build_tools_where_it_has_no_wheel(pi, minor, compiled):
    pi.set("python-minor", minor)
    pi.install("--only", "seat")
    assert ({"swig", "liblgpio-dev"} <= pi.units("package")) == compiled
    assert {"gcc", "python3-dev"} <= pi.units("package")


def test_the_app_alone_needs_no_pi_and_stays_alone(pi):
    (pi.root / "boot/firmware/config.txt").unlink()
    assert "nobody is told of a dead chair" in pi.install("--only", "app", "--broker", "hub:8883")
    pi.install()
    assert pi.units("active") == {"smartseat-app.service"}
    assert pi.units("package") == {"python3-venv", "passwd", "iproute2"}
    assert pi.calls("pip install")[0].endswith("the source")
    mqtt = load_settings(pi.prepare_app()).mqtt
    assert (mqtt.host, mqtt.port) == ("hub", 8883)


def test_an_app_added_later_takes_the_broker_of_the_chair(pi):
    pi.install("--only", "seat", "--broker", "hub")
    assert pi.units("enabled") == {"smartseat.service"}
    pi.install("--only", "app")
    assert pi.units("enabled") == SERVICES
    assert settings(pi, "app").mqtt.host == "hub"


def test_an_upgrade_keeps_settings_passwords_and_data(installed):
    installed.append("etc/smartseat/seat.toml", "[alarms]\nrepeat_s = 45\n")
    installed.write("var/lib/smartseat/people.json", "{}")
    before, old = installed.files(*KEPT), installed.release
    said = installed.install("--id", "other")
    assert installed.files(*KEPT) == before
    assert installed.release != old
    assert "were not used" in said
    assert "reboot" not in said
    assert {call.split()[-1] for call in installed.calls("systemctl restart")} == SERVICES
    assert not installed.calls("useradd") + installed.calls("apt-get")


def test_an_apprise_contact_brings_its_library(installed):
    installed.append("etc/smartseat/seat.toml", '[[notify]]\nkind = "apprise"\nurl = "x://"\n')
    installed.install()
    assert installed.calls("pip install")[0].endswith("[pi,apprise]")


@pytest.mark.parametrize(
    ("fact", "text", "complaint"),
    [
        ("fail", "pip install", "Building the program failed"),
        ("lgpio.py", "", "cannot import name 'gpiochip_open'"),
        ("fail", "python /", "Checking the settings failed"),
    ],
)
def test_an_upgrade_that_cannot_work_never_touches_the_services(installed, fact, text, complaint):
    old = installed.release
    installed.set(fact, text)
    said = installed.install(ok=False)
    assert complaint in said
    assert said.count("run this again") == 1
    assert installed.release == old
    assert not installed.calls("systemctl")


def test_bad_settings_stop_an_upgrade_and_are_named(installed):
    installed.append("etc/smartseat/seat.toml", "[alarms]\nrepeat = 45\n")
    said = installed.install(ok=False)
    assert "seat.toml, line" in said
    assert "Traceback" not in said
    assert not installed.calls("systemctl")


@pytest.mark.parametrize("unit", ["smartseat.service", "smartseat-app.service"])
def test_a_release_that_does_not_start_is_rolled_back(installed, unit):
    old, units = installed.release, installed.files("etc/systemd")
    (installed.source / "systemd" / unit).write_text("[Service]\n")
    installed.set("fail", f"systemctl restart {unit}")
    said = installed.install(ok=False)
    assert f"journalctl -e -u {unit}" in said
    assert "previous version is back in place" in said
    assert installed.release == old
    assert installed.files("etc/systemd") == units
    assert set(installed.calls()[-1].split()) == {"systemctl", "restart", *SERVICES}


def test_a_failed_first_install_can_be_run_again(pi):
    pi.set("fail", "apt-get update")
    assert "Installing packages failed" in pi.install(ok=False)
    pi.set("fail", "chown root:smartseat " + str(pi.root / "etc/smartseat/app."))
    assert "Checking the settings failed" in pi.install(ok=False)
    pi.install()
    assert pi.units("enabled") >= SERVICES


def test_uninstall_keeps_the_data_for_a_later_install(installed):
    installed.write("var/lib/smartseat/people.json", "{}")
    before = installed.files(*KEPT)
    installed.run(installed.root / "opt/smartseat/current/systemd/install", "--uninstall")
    assert not installed.files("opt", "etc/systemd")
    assert not list((installed.root / "usr/local/bin").iterdir())
    assert installed.units("active") == {"mosquitto.service"}
    installed.install("--uninstall")
    installed.install()
    assert installed.files(*KEPT) == before
    assert installed.units("active") >= SERVICES


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--id", "mum's chair"], "--id takes"),
        (["--id", "é"], "--id takes"),
        (["--id", "smartseat-app"], "another login"),
        (["--id"], "needs a value"),
        (["--id", "--wiring", "adc16"], "needs a value"),
        (["--wiring", "adc"], "reference or adc16"),
        (["--broker", "mqtt://hub"], "HOST:PORT"),
        (["--broker", "hub:70000"], "HOST:PORT"),
        (["--only", "both"], "seat or app"),
        (["--only", "app", "--id", "a"], "for a seat"),
        (["--uninstall", "--only", "app"], "no other option"),
        (["--purge"], "no option --purge"),
    ],
)
def test_a_bad_option_gets_one_line_and_changes_nothing(pi, options, complaint):
    (line,) = pi.install(*options, ok=False).splitlines()
    assert complaint in line
    assert not pi.calls()


@pytest.mark.parametrize(
    ("fact", "text", "complaint"),
    [("uid", "1000", "sudo"), ("python-minor", "9", "3.11"), ("architecture", "armhf", "64-bit")],
)
def test_an_unfit_machine_gets_one_line(pi, fact, text, complaint):
    pi.set(fact, text)
    (line,) = pi.install(ok=False).splitlines()
    assert complaint in line
    assert not pi.files("etc", "opt")


def test_two_installers_do_not_run_at_once(pi):
    pi.write("run/smartseat-install/lock", "")
    with (pi.root / "run/smartseat-install/lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "already running" in pi.install(ok=False)
