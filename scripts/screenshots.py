"""Takes the pictures in docs/images from the demo. Needs chromium, and about two minutes."""

import io
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from PIL import Image, ImageDraw
from playwright.sync_api import Browser, Page, sync_playwright

from edge.mqtt.broker import LOOPBACK

IMAGES = Path(__file__).parent.parent / "docs" / "images"
PHONE = {"width": 390, "height": 844}
DESKTOP = {"width": 1200, "height": 822}
PATIENCE_MS = 300_000
TRACE_FILLS_MS = 18_000
NEIGHBOURS = {"Window seat": "upright", "Garden room": "empty"}  # and their scenarios

BACKDROP, BEZEL = "#dcebe7", "#1c2628"
MARGIN_PX, BEZEL_PX, CORNER_PX = 110, 16, 64


@contextmanager
def smartseat(*arguments: str) -> Iterator[subprocess.Popen[str]]:
    command = [sys.executable, "-m", "edge", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def home() -> Iterator[str]:
    """The demo, with more simulated chairs on its broker. Gives the app's address."""
    with ExitStack() as running:
        output = running.enter_context(smartseat("demo", "--no-browser")).stdout
        assert output
        address, broker_port = _find(r"(http://\S+)", output), _find(r"-p (\d+)", output)
        threading.Thread(target=output.read, daemon=True).start()
        folder = Path(running.enter_context(tempfile.TemporaryDirectory()))
        for name, scenario in NEIGHBOURS.items():
            config = folder / f"{scenario}.toml"
            config.write_text(
                f'[seat]\nid = "{scenario}"\nname = "{name}"\nstate = "{folder / scenario}"\n'
                f'[mqtt]\nhost = "{LOOPBACK}"\nport = {broker_port}\n'
            )
            running.enter_context(smartseat("run", "--config", str(config), "--virtual", scenario))
        yield address


def _find(pattern: str, lines: Iterator[str]) -> str:
    for line in lines:
        if match := re.search(pattern, line):
            return match[1]
    sys.exit("The demo stopped before it gave its addresses.")


def open_page(browser: Browser, url: str, size: dict[str, int], theme: str = "light") -> Page:
    page = browser.new_page(
        viewport=size,
        device_scale_factor=2 if size is PHONE else 1.5,
        color_scheme=theme,
        locale="en-GB",
        reduced_motion="reduce",
    )
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script("localStorage.setItem('smartseat.name', 'Caregiver')")
    page.goto(url)
    page.get_by_role("button", name="Sound is off").click()
    page.mouse.move(0, 0)
    return page


def picture(page: Page) -> Image.Image:
    page.wait_for_timeout(300)
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def side_by_side(*screens: Image.Image) -> Image.Image:
    width, height = screens[0].size
    size = (len(screens) * (width + MARGIN_PX) + MARGIN_PX, height + 2 * MARGIN_PX)
    sheet, corners = Image.new("RGB", size, BACKDROP), Image.new("L", (width, height))
    ImageDraw.Draw(corners).rounded_rectangle((0, 0, width, height), CORNER_PX - BEZEL_PX, 255)
    for index, screen in enumerate(screens):
        x, y = MARGIN_PX + index * (width + MARGIN_PX), MARGIN_PX
        outline = (x - BEZEL_PX, y - BEZEL_PX, x + width + BEZEL_PX, y + height + BEZEL_PX)
        ImageDraw.Draw(sheet).rounded_rectangle(outline, CORNER_PX, BEZEL)
        sheet.paste(screen, (x, y), corners)
    return sheet.resize((size[0] * 3 // 5, size[1] * 3 // 5), Image.Resampling.BOX)


def save(image: Image.Image, name: str) -> None:
    """With a palette, a file is a third of the size."""
    path = IMAGES / f"app-{name}.png"
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
    print(f"Saved {path.name}, {path.stat().st_size // 1000} kB")


def main() -> None:
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        sys.exit("This needs chromium on the PATH.")
    with sync_playwright() as playwright, home() as address:
        seat = f"{address}#/seat/demo"
        browser = playwright.chromium.launch(executable_path=chromium)
        phone, night = open_page(browser, seat, PHONE), open_page(browser, seat, PHONE, "dark")
        desktop = open_page(browser, seat, DESKTOP)

        for vital in ("respiration_bpm", "heart_bpm", "spo2_pct"):
            desktop.locator(f"[data-key={vital}] .value:not(.missing)").wait_for()
        desktop.wait_for_timeout(TRACE_FILLS_MS)
        shots = {"desktop": picture(desktop), "seat": picture(phone)}
        phone.goto(f"{address}#/")
        phone.locator(".seat-card").nth(len(NEIGHBOURS)).wait_for()
        chairs = picture(phone)

        night.locator(".alarm-bar.high").wait_for()
        shots["alarm"] = picture(night)
        shots["overview"] = side_by_side(chairs, shots["seat"], shots["alarm"])
        night.locator(".alarm-bar").wait_for(state="detached")
        night.get_by_role("button", name="Close incident").click()
        night.get_by_label("A false alarm").check()
        night.get_by_role("button", name="Close it", exact=True).click()
        desktop.get_by_role("button", name="Close incident").wait_for(state="detached")

        desktop.goto(f"{seat}/history")
        desktop.get_by_label("Week").check()
        desktop.get_by_role("img", name="in all, by day").wait_for()
        shots["history"] = picture(desktop)
        desktop.goto(f"{seat}/care")
        desktop.get_by_role("table").wait_for()
        shots["care"] = picture(desktop)
    for name, image in shots.items():
        save(image, name)


if __name__ == "__main__":
    main()
