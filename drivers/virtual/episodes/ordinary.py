"""Episodes that resemble an emergency, and must not be paged as one."""

from dataclasses import replace

from drivers.virtual import actions as act
from drivers.virtual.episodes.scene import Episode, Scene


def _rise(scene: Scene) -> None:
    """Its time and angle span those of SisFall's people of 60 to 75."""
    at_s, pitch_deg = scene.onset_s, float(scene.rng.triangular(16, 32, 60))
    if scene.chance(0.5):  # leaves the backrest first, as most do in pads_fgv
        ready_s = scene.scale(0.6, 3)
        scene.add(act.Lean(at_s, 0.6 * pitch_deg, 0.0, min(ready_s, 1), effort=scene.effort / 2))
        if scene.chance(0.5):
            scene.add(act.Shuffle(at_s, scene.between(0.2, 0.9), ready_s, effort=scene.effort))
        at_s += ready_s
    rise = act.Rise(
        at_s,
        over_s=scene.scale(0.35, 1.1 if scene.chance(0.8) else 2),
        pitch_deg=pitch_deg,
        roll_deg=scene.to_either_side(0, 10 if scene.chance(0.3) else 3),
        overshoot=scene.between(-0.15, 0) if scene.chance(0.2) else scene.between(0, 0.2),
        thigh_lift=scene.between(0, 1.8),
        effort=scene.effort,
        walk=_walk(scene),
    )
    scene.add(rise)


def _frail_rise(scene: Scene) -> None:
    rise = act.FrailRise(
        scene.onset_s,
        lean_s=scene.between(3, 6),
        shuffles=scene.count(1, 4),
        edge=scene.between(0.3, 1),
        false_starts=scene.count(0, 2),
        effort=0.7 * scene.effort,
        walk=_walk(scene),
    )
    scene.add(rise)
    scene.seconds += 40


def _walk(scene: Scene) -> act.Footsteps:
    after_s, peak_g = scene.scale(0.5, 6), scene.scale(0.001, 0.008)
    return act.Footsteps(after_s, scene.count(5, 14), peak_g, scene.between(0.5, 1.1))


def _table_work(scene: Scene) -> None:
    over_s, pitch_deg, effort = scene.between(1, 5), scene.between(22, 50), scene.effort
    start_s = scene.onset_s + over_s
    scene.add(
        act.Lean(scene.onset_s, pitch_deg, scene.between(-5, 5), over_s, effort=0.6 * effort),
        act.BusyHands(start_s, 120, scene.scale(2, 10), effort * scene.scale(0.1, 0.5)),
        act.Lean(start_s + 120, over_s=scene.between(1, 3), effort=0.6 * effort),
    )
    scene.seconds = start_s + 140


def _floor_reach(scene: Scene) -> None:
    down_s, hold_s, effort = scene.between(1, 3), scene.between(3, 12), scene.effort
    pitch_deg, roll_deg = scene.between(50, 85), scene.between(-25, 25)
    up_s = scene.onset_s + down_s + hold_s
    scene.add(
        act.Lean(scene.onset_s, pitch_deg, roll_deg, down_s, effort=effort),
        act.BusyHands(scene.onset_s + down_s, hold_s, 2.0, 0.3 * effort),
        act.Lean(up_s, over_s=scene.between(1.2, 3.5), effort=effort),
    )
    scene.stay_awake(up_s, scene.seconds)


def _nap(scene: Scene) -> None:
    at_s, over_s, sitter = scene.onset_s, scene.scale(5, 60), scene.sitter
    roll_deg, slide = scene.to_either_side(8, 18), scene.between(0.04, 0.2)
    scene.add(
        act.Sag(at_s, scene.between(-2, 5), roll_deg, over_s, slide),
        act.BreathingDepth(at_s, scene.between(0.4, 0.6), over_s),
        act.BreathingRate(at_s, sitter.respiration_bpm * scene.between(0.8, 1)),
        act.HeartRate(at_s, sitter.heart_bpm * scene.between(0.88, 1)),
    )
    scene.seconds = at_s + 300


def _panting(scene: Scene) -> None:
    scene.add(
        act.BreathingRate(scene.onset_s, scene.between(48, 58)),
        act.BreathingDepth(scene.onset_s, scene.between(0.35, 0.7), over_s=3),
        act.HeartRate(scene.onset_s, scene.sitter.heart_bpm * scene.between(1, 1.25)),
    )
    scene.seconds = scene.onset_s + 180
    scene.stay_awake(scene.onset_s, scene.seconds)


def _cheyne_stokes(scene: Scene) -> None:
    pause_s, swell_s, depth = scene.between(15, 24), scene.between(25, 50), scene.between(1, 2)
    scene.add(act.Sag(scene.onset_s), act.CheyneStokes(scene.onset_s, 240, pause_s, swell_s, depth))
    scene.seconds = scene.onset_s + 240


def _dent(scene: Scene) -> None:
    _rise(scene)
    foam = replace(scene.chair.foam, dent=scene.between(0.15, 0.35), dent_s=scene.scale(60, 3600))
    scene.chair = replace(scene.chair, foam=foam)
    scene.seconds += 60


def _heavy_bag(scene: Scene) -> None:
    """The sitter leaves first. The onset is when the bag is put down."""
    _rise(scene)
    scene.onset_s = at_s = scene.onset_s + scene.between(20, 45)
    walk, lean = _walk(scene), scene.between(0.2, 1) if scene.chance(0.5) else 0.0
    scene.add(
        replace(walk, at_s=at_s - walk.steps * walk.step_s, towards=True),
        act.Bag(at_s, scene.between(12, 40), lean=lean),
        replace(walk, at_s=at_s + walk.at_s),
    )
    scene.seconds = at_s + 180


EPISODES = {
    "rise": Episode("gets up briskly", _rise),
    "frail-rise": Episode("shuffles to the edge, and gets up with difficulty", _frail_rise),
    "table-work": Episode("leans to a table, and works there for two minutes", _table_work),
    "floor-reach": Episode("reaches to the floor", _floor_reach),
    "nap": Episode("naps, limp and to one side", _nap),
    "panting": Episode("breathes fast and shallow", _panting),
    "cheyne-stokes": Episode("dozes, with breaths that swell, fade and pause", _cheyne_stokes),
    "dent": Episode("gets up, and leaves a dent in the foam", _dent),
    "heavy-bag": Episode("gets up, and a heavy bag is put on the seat", _heavy_bag),
}
