"""The settings file's schema, one module for each section. Free of numpy."""

from msgspec import field

from drivers.section import Section
from edge.settings.alarms import AlarmsSettings
from edge.settings.app import AppSettings
from edge.settings.breathing import BreathingSettings
from edge.settings.care import CareSettings
from edge.settings.fall import FallSettings
from edge.settings.hardware import HardwareSettings
from edge.settings.heart import HeartSettings
from edge.settings.home_assistant import HomeAssistantSettings
from edge.settings.identity import IdentitySettings
from edge.settings.incidents import IncidentsSettings
from edge.settings.judgement import JudgementSettings
from edge.settings.movement import MovementSettings
from edge.settings.mqtt import MqttSettings
from edge.settings.notify import NotifySettings
from edge.settings.oxygen import OxygenSettings
from edge.settings.posture import PostureSettings
from edge.settings.presence import PresenceSettings
from edge.settings.pressure import PressureSettings
from edge.settings.rhythm import RhythmSettings
from edge.settings.seat import SeatSettings
from edge.settings.store import StoreSettings
from edge.settings.tilt import TiltSettings


class Settings(Section, frozen=True):
    seat: SeatSettings = field(default_factory=SeatSettings)
    mqtt: MqttSettings = field(default_factory=MqttSettings)
    home_assistant: HomeAssistantSettings = field(default_factory=HomeAssistantSettings)
    app: AppSettings = field(default_factory=AppSettings)
    store: StoreSettings = field(default_factory=StoreSettings)
    alarms: AlarmsSettings = field(default_factory=AlarmsSettings)
    care: CareSettings = field(default_factory=CareSettings)
    hardware: HardwareSettings = field(default_factory=HardwareSettings)
    presence: PresenceSettings = field(default_factory=PresenceSettings)
    posture: PostureSettings = field(default_factory=PostureSettings)
    tilt: TiltSettings = field(default_factory=TiltSettings)
    fall: FallSettings = field(default_factory=FallSettings)
    identity: IdentitySettings = field(default_factory=IdentitySettings)
    movement: MovementSettings = field(default_factory=MovementSettings)
    breathing: BreathingSettings = field(default_factory=BreathingSettings)
    heart: HeartSettings = field(default_factory=HeartSettings)
    rhythm: RhythmSettings = field(default_factory=RhythmSettings)
    oxygen: OxygenSettings = field(default_factory=OxygenSettings)
    pressure: PressureSettings = field(default_factory=PressureSettings)
    notify: tuple[NotifySettings, ...] = ()
    incidents: IncidentsSettings = field(default_factory=IncidentsSettings)
    judgement: JudgementSettings = field(default_factory=JudgementSettings)
