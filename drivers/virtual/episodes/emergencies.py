"""Episodes that call for an urgent page.

A faint's time, final angle and gathering speed span those of the acted faints in SisFall
(Sucerquia, López and Vargas-Bonilla 2017). `benchmarks.simulator_realism` compares the two.
"""

from dataclasses import replace

from drivers.virtual import actions as act
from drivers.virtual.episodes.scene import Episode, Scene

_AFTER_LEAVING_S = 35.0


def _arrest_still(scene: Scene) -> None:
    scene.add(act.Arrest(scene.onset_s))
    scene.page_due(60)


def _arrest_sagging(scene: Scene) -> None:
    pitch_deg, roll_deg = scene.between(0, 10), scene.to_either_side(15, 28)
    sag = act.Sag(_tone_lost_s(scene), pitch_deg, roll_deg, scene.scale(1.5, 10))
    scene.add(act.Arrest(scene.onset_s), sag)
    scene.page_due(85)


def _arrest_sliding(scene: Scene) -> None:
    roll_deg, slide = scene.between(-6, 6), scene.between(0.2, 0.5)
    sag = act.Sag(_tone_lost_s(scene), 0.0, roll_deg, scene.scale(3, 20), slide)
    scene.add(act.Arrest(scene.onset_s), sag)
    scene.page_due(85)


def _tone_lost_s(scene: Scene) -> float:
    return scene.onset_s + (0 if scene.chance(0.4) else scene.between(0, 20))


def _arrest_gasping(scene: Scene) -> None:
    scene.add(act.Arrest(scene.onset_s), act.Gasps(scene.onset_s, depth=scene.scale(0.7, 2.5)))
    scene.page_due(90)


def _faint_folded(scene: Scene) -> None:
    scene.add(replace(_forward_faint(scene), pitch_deg=scene.between(55, 85), then="stay"))
    _breathe_unconscious(scene)
    scene.page_due(65)


def _slow_slump(scene: Scene) -> None:
    over_s = scene.between(8, 60)
    scene.add(act.Sag(scene.onset_s, scene.between(42, 75), scene.between(-10, 10), over_s))
    _breathe_unconscious(scene)
    scene.page_due(over_s + 40)


def _breathe_unconscious(scene: Scene) -> None:
    scene.add(
        act.BreathingDepth(scene.onset_s, scene.between(0.6, 1.2)),
        act.BreathingRate(scene.onset_s, scene.sitter.respiration_bpm * scene.between(0.75, 1.1)),
    )


def _forward_faint(scene: Scene) -> act.Faint:
    return act.Faint(
        scene.onset_s,
        pitch_deg=scene.between(28, 90),
        roll_deg=scene.to_either_side(0, 30 if scene.chance(0.25) else 10),
        over_s=scene.scale(0.9, 4.5),
        runaway=scene.between(0.5, 4),
        landing=_landing(scene, 0.2, 1.0),
    )


def _faint_forward(scene: Scene) -> None:
    _fall(scene, _forward_faint(scene))


def _faint_sideways(scene: Scene) -> None:
    faint = act.Faint(
        scene.onset_s,
        pitch_deg=scene.between(0, 50 if scene.chance(0.5) else 20),
        roll_deg=scene.to_either_side(35, 82),
        over_s=scene.between(0.8, 3),
        runaway=scene.between(1.8, 4.8),
        landing=_landing(scene, 0.2, 0.5),
    )
    _fall(scene, faint)


def _sliding_out(scene: Scene) -> None:
    over_s, roll_deg = scene.between(25, 100), scene.between(-8, 8)
    _fall(scene, act.SlideOut(scene.onset_s, over_s, roll_deg, _landing(scene, 0.05, 0.6)))


def _fall(scene: Scene, fall: act.Faint | act.SlideOut) -> None:
    scene.add(fall)
    scene.page_due(fall.over_s + _AFTER_LEAVING_S)


def _landing(scene: Scene, soonest_s: float, latest_s: float) -> act.Landing:
    peak_g = 0.0 if scene.chance(1 / 3) else scene.scale(0.02, 0.2)
    return act.Landing(peak_g, scene.between(soonest_s, latest_s))


EPISODES = {
    "arrest-still": Episode("breath and heartbeat stop, and nothing moves", _arrest_still),
    "arrest-sagging": Episode("an arrest, sagging to one side", _arrest_sagging),
    "arrest-sliding": Episode("an arrest, sliding into a slouch", _arrest_sliding),
    "arrest-gasping": Episode("an arrest, with gasps", _arrest_gasping),
    "faint-folded": Episode("faints, and stays folded on the thighs", _faint_folded),
    "slow-slump": Episode("slumps slowly forward, and stays there", _slow_slump),
    "faint-forward": Episode("faints forward, off the chair", _faint_forward),
    "faint-sideways": Episode("faints sideways, off the chair", _faint_sideways),
    "sliding-out": Episode("slides slowly off the front edge", _sliding_out),
}
