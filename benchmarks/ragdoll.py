"""How a body that goes limp loads the pads, by rigid-body physics rather than by script.

A jointed body sits on a soft chair in MuJoCo, held by a servo at each joint. The servos fade, a
nudge picks the direction, and gravity, friction and the joints' limits do the rest. The body's
shape, limits and slack stiffness are estimates. It has no reflexes, and the foam has no memory.

python -m benchmarks.ragdoll      (needs the `physics` extra)
"""

from collections import defaultdict
from typing import NamedTuple

import click
import mujoco  # type: ignore[import-untyped]
import numpy as np

from drivers.channels import PADS, WEIGHT
from edge.signals.blocks import Block, Floats, Series

# A faint loses its tone at once, and a slump over 8 to 60 s. The second word is the nudge.
BIASES = ("forward", "sideways", "slide", "unbiased")
KINDS = (*(f"{pace}-{bias}" for pace in ("faint", "slump") for bias in BIASES), "table")
RATE_HZ, STEPS_PER_SAMPLE, GRAVITY = 10, 10, 9.81
CUSHION, BACKREST = 0, 1  # the first two geoms of the model

# Pad centres in the order of PADS: metres forward (cushion) or up (backrest), and to the left.
CUSHION_PADS_M = np.array([(x, y) for x in (0.33, 0.2, 0.07) for y in (0.13, 0, -0.13)])
BACKREST_ROWS_M = {0.44: (0.09, -0.09), 0.30: (0.12, 0, -0.12), 0.16: (0.08, -0.08)}
BACKREST_PADS_M = np.array([(z, y) for z, row in BACKREST_ROWS_M.items() for y in row])
SPREAD_M, PAD_NOISE, SCALE_NOISE_KG = 0.06, 0.004, 0.03

# Stiffness with full tone and with none, in N m/rad at 70 kg; then the range in degrees from the
# sitting pose about x, y and z, on the left side. Positive y tips a segment's top forward.
JOINTS = {
    "waist": (500, 12, (-18, 18), (-15, 30), (-12, 12)),
    "chest": (400, 15, (-18, 18), (-12, 28), (-25, 25)),
    "neck": (40, 1, (-35, 35), (-50, 55), None),
    "collar": (60, 8, (-5, 40), None, None),
    "shoulder": (15, 0.2, (-15, 120), (-160, 50), None),
    "elbow": (8, 0.1, None, (-55, 85), None),
    "hip": (250, 3, (-30, 30), (-45, 95), (-15, 35)),
    "knee": (30, 1, None, (-85, 55), None),
    "ankle": (20, 2, (-25, 25), (-25, 45), None),
}


class Take(NamedTuple):
    block: Block
    onset_s: float
    settled_s: float
    left_s: float | None
    outcome: str


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.4f}" for value in values)


def _body(size: float, mass_kg: float, seat_m: float, recline: float, feet_deg: float) -> str:
    """A sitter of `size` times 1.70 m. Rows of spheres give the flesh many points of contact."""

    def flesh(share: float, radius: float, *centres: tuple[float, float, float]) -> str:
        each = f'size="{radius * size}" mass="{share * mass_kg / len(centres)}"'
        return "".join(f'<geom {each} pos="{_numbers(*np.multiply(c, size))}"/>' for c in centres)

    def limb(share: float, radius: float, x: float, z: float) -> str:
        shape = f'size="{radius * size}" fromto="0 0 0 {x * size} 0 {z * size}"'
        return f'<geom type="capsule" {shape} mass="{share * mass_kg}"/>'

    def part(joint: str, at: tuple[float, ...], inner: str, side: int = 1, tip: float = 0) -> str:
        name = joint if side == 1 else f"{joint}_right"
        axes = {"x": f"{side} 0 0", "y": "0 1 0", "z": f"0 0 {side}"}
        hinges = "".join(
            f'<joint name="{name}_{axis}" axis="{axes[axis]}" range="{_numbers(*limits)}"/>'
            for axis, limits in zip(axes, JOINTS[joint][2:], strict=True)
            if limits
        )
        place = f'pos="{_numbers(*np.multiply(at, size))}" euler="0 {tip} 0"'
        return f'<body name="{name}" {place}>{hinges}{inner}</body>'

    def across(*heights: float) -> list[tuple[float, float, float]]:
        return [(0, y, z) for z in heights for y in (0.06, -0.06)]

    # The thighs slope so that the soles reach the floor, whatever the chair's height.
    hip_m = seat_m + 0.07 * size
    drop = hip_m / size - 0.42 * np.cos(np.radians(feet_deg)) - 0.085
    slope = float(np.degrees(np.arcsin(drop / 0.42)))
    legs = arms = ""
    for side in (1, -1):
        sole = flesh(0.015, 0.035, (-0.04, 0, -0.035), (0.14, 0.02, -0.035), (0.14, -0.02, -0.035))
        shank = limb(0.045, 0.045, 0, -0.42) + part("ankle", (0, 0, -0.42), sole, side, feet_deg)
        # The buttocks go with the thighs, since a pelvis rocks within its flesh without slipping.
        thigh = flesh(0.11, 0.08, (-0.01, 0, 0), (0.08, 0, 0.004), (0.17, 0, 0.008))
        thigh += flesh(0.04, 0.066, (0.27, 0, 0), (0.35, 0, 0))
        thigh += part("knee", (0.42, 0, 0), shank, side, -slope - feet_deg)
        legs += part("hip", (0, 0.09 * side, 0), thigh, side, slope + recline)
        forearm = part("elbow", (0, 0, -0.29), limb(0.022, 0.033, 0.33, 0), side, recline)
        arm = part("shoulder", (0, 0.18 * side, 0), limb(0.028, 0.04, 0, -0.29) + forearm, side)
        arm += flesh(0.01, 0.03, (0, 0.1 * side, 0))
        arms += part("collar", (0, 0.03 * side, 0.2), arm, side)
    head = part("neck", (0, 0, 0.26), flesh(0.08, 0.095, (0.035, 0, 0.13)), tip=recline)
    chest = part("chest", (0, 0, 0.16), flesh(0.2, 0.105, *across(0.05, 0.17)) + head + arms)
    waist = part("waist", (0, 0, 0.09), flesh(0.13, 0.105, *across(0.08)) + chest)
    pelvis = flesh(0.05, 0.075, (-0.02, 0.06, 0.05), (-0.02, -0.06, 0.05))
    place = f'pos="{0.08 * size} 0 {hip_m}" euler="0 {-recline} 0"'
    return f'<body name="pelvis" {place}><freejoint/>{pelvis}{waist}{legs}</body>'


def _model(rng: np.random.Generator, kind: str) -> mujoco.MjModel:
    """A sitter and a chair, with x forward from the foot of the backrest."""
    size, recline = rng.uniform(0.9, 1.08), rng.uniform(8, 20)
    mass_kg = rng.uniform(18, 30) * (1.7 * size) ** 2
    cloth, floor, feet_deg = rng.uniform((0.3, 0.3, -15), (0.8, 0.9, 25))
    if kind.endswith("slide"):  # slippery clothes and slippers, and the feet well out
        cloth, floor, feet_deg = rng.uniform((0.15, 0.15, 15), (0.4, 0.4, 35))
    seat_m = 0.43 * size * np.cos(np.radians(feet_deg)) + rng.uniform(-0.01, 0.03)
    foam = f'friction="{cloth}" solref="0.07 1" solimp="0.6 0.8 0.04"'
    padding = f'friction="{cloth}" solref="0.1 1" solimp="0.15 0.8 0.07"'

    def box(centre: tuple[float, ...], half: tuple[float, ...], extra: str = "") -> str:
        place = f'pos="{_numbers(*centre)}" size="{_numbers(*half)}"'
        return f'<geom type="box" priority="1" {place} {extra}/>'

    sin, cos = np.sin(np.radians(recline)), np.cos(np.radians(recline))
    back = (-0.28 * sin - 0.05 * cos, 0, seat_m + 0.28 * cos - 0.05 * sin)
    chair = box((0.21 * size - 0.02, 0, seat_m - 0.06), (0.21 * size + 0.02, 0.25, 0.06), foam)
    chair += box(back, (0.05, 0.25, 0.32), f'euler="0 {-recline} 0" {padding}')
    if rng.random() < 0.6:
        for y in (0.3, -0.3):
            chair += box((0.17, y, seat_m + 0.1), (0.22, 0.03, 0.1), f'friction="{cloth}"')
    # The no-slip pass stops the steady creep that soft contacts would otherwise allow.
    return mujoco.MjModel.from_xml_string(f"""<mujoco>
      <option timestep="{1 / RATE_HZ / STEPS_PER_SAMPLE}" integrator="implicitfast"
              cone="elliptic" noslip_iterations="3" tolerance="1e-5"/>
      <default><joint armature="0.02"/><geom friction="0.5" solref="0.04 1"/></default>
      <contact><exclude body1="waist" body2="hip"/><exclude body1="waist" body2="hip_right"/>
        </contact>
      <worldbody>{chair}<geom type="plane" size="3 3 1" priority="1" friction="{floor}"/>
        {_body(size, mass_kg, seat_m, recline, feet_deg)}</worldbody></mujoco>""")


class Ragdoll:
    """The simulation, stepped one sample at a time."""

    def __init__(self, rng: np.random.Generator, kind: str) -> None:
        self.rng, self.model = rng, _model(rng, kind)
        self.data = mujoco.MjData(self.model)
        self.mass_kg = float(self.model.body_mass.sum())
        self.joints = [self.model.joint(i).name for i in range(1, self.model.njnt)]
        stiffness = np.array([JOINTS[name.split("_")[0]][:2] for name in self.joints])
        self.active, self.slack = stiffness.T * self.mass_kg / 70
        self.slack *= rng.uniform(0.5, 2)
        self.sway = np.zeros(len(self.joints))
        self.sitting = self.pose(hip_y=rng.uniform(4, 7), waist_y=1, chest_y=3)
        self.pelvis, self.chest = self.data.body("pelvis"), self.data.body("chest")

    def pose(self, **degrees: float) -> Floats:
        """Servo targets, alike on both sides."""
        return np.radians([degrees.get(name.replace("_right", ""), 0) for name in self.joints])

    def step(self, tone: float = 1, pose: Floats | float = 0) -> Floats:
        """Advance, and give the newtons on each pad and then the kilograms on the seat."""
        self.sway += 0.05 * (self.rng.normal(0, 0.012, len(self.sway)) - self.sway)
        stiffness = self.slack + tone * self.active
        self.model.jnt_stiffness[1:] = stiffness
        self.model.dof_damping[6:] = 0.1 * stiffness + 0.01 * self.active + 0.2
        self.model.qpos_spring[7:] = (
            (self.sitting + pose + self.sway) * tone * self.active / stiffness
        )
        mujoco.mj_step(self.model, self.data, STEPS_PER_SAMPLE)
        contact = self.data.contact
        parts = self.data.efc_force[contact.efc_address[:, None] + np.arange(3)]
        forces = np.einsum("ci,cij->cj", parts, contact.frame.reshape(-1, 3, 3))
        forces *= np.where(contact.geom[:, 0] <= BACKREST, 1, -1)[:, None]  # as felt by the body
        loads = []
        for geom, pads_m, normal in ((CUSHION, CUSHION_PADS_M, 2), (BACKREST, BACKREST_PADS_M, 0)):
            on = (contact.geom == geom).any(axis=1) & (contact.efc_address >= 0)
            axes, along = self.data.geom_xmat[geom].reshape(3, 3), 2 - normal
            local = (contact.pos[on] - self.data.geom_xpos[geom]) @ axes
            local[:, along] += self.model.geom_size[geom, along] - 0.04
            distance2 = ((local[:, None, [along, 1]] - pads_m) ** 2).sum(axis=2)
            share = np.exp(-distance2 / (2 * SPREAD_M**2))
            pressing = (forces[on] @ axes[:, normal]).clip(0)
            loads.append(pressing @ (share / share.sum(axis=1, keepdims=True)))
        return np.concatenate([*loads, [loads[0].sum() / GRAVITY]])

    def trunk(self) -> Floats:
        """The positions of the hips and of the middle of the chest."""
        return np.array([self.pelvis.xpos, self.chest.xipos])


def _lean_to_table(doll: Ragdoll) -> tuple[Floats, Floats, int]:
    lean, samples = doll.rng.uniform(30, 50), int(doll.rng.uniform(1, 5) * RATE_HZ)
    pose = doll.pose(hip_y=-0.7 * lean, waist_y=0.3 * lean, shoulder_y=-lean - 20)
    progress = (1 - np.cos(np.pi * (np.arange(samples + 20 * RATE_HZ) / samples).clip(0, 1))) / 2
    table_n = doll.rng.uniform(0, 0.08) * doll.mass_kg * GRAVITY  # borne through the arms
    loads, path = [], []
    for share in progress:
        doll.chest.xfrc_applied[2] = table_n * share**4
        loads.append(doll.step(1, pose * share))
        path.append(doll.trunk())
    return np.array(loads), np.array(path), samples + RATE_HZ


def _go_limp(doll: Ragdoll, kind: str, backrest_n: float) -> tuple[Floats, Floats, int]:
    """The loads and the trunk's path from the onset, and the sample at which it came to rest."""
    rng, (pace, bias) = doll.rng, kind.split("-")
    fade_s = 0.3 if pace == "faint" else rng.uniform(8, 60)
    nudge_n = rng.uniform(0.03, 0.07) * doll.mass_kg * GRAVITY
    # A trunk that rests on the backrest cannot fall forward until that support is cancelled.
    pushed, force = {
        "forward": (doll.chest, (backrest_n + nudge_n, 0, 0)),
        "sideways": (doll.chest, (backrest_n / 2, nudge_n * rng.choice((-1, 1)), 0)),
        "slide": (doll.pelvis, (3 * nudge_n, 0, 0)),
        "unbiased": (doll.chest, (0, 0, 0)),
    }[bias]
    start, loads, path = pushed.xipos.copy(), [], []
    for t in np.arange(0, fade_s + 20, 1 / RATE_HZ):
        faded = min(t / fade_s, 1)
        if t > fade_s + 2 or np.linalg.norm(pushed.xipos - start) > 0.15:
            force = (0, 0, 0)  # so that the final posture owes nothing to the nudge
        pushed.xfrc_applied[:3] = np.multiply(force, faded)
        loads.append(doll.step((1 - faded) ** 3))
        path.append(doll.trunk())
        over = t > fade_s + 4 or path[-1][0, 2] < 0.2
        if over and np.ptp(path[-2 * RATE_HZ :], axis=0).max() < 0.003:
            break
    moving = np.abs(np.array(path) - path[-1]).max(axis=(1, 2)) > 0.02
    moving |= np.abs(np.array(loads) - loads[-1]).max(axis=1) > 0.015 * doll.mass_kg * GRAVITY
    return np.array(loads), np.array(path), int(np.flatnonzero(moving).max(initial=0)) + 1


def _outcome(path: Floats, left: int | None) -> str:
    """Named by the trunk's tilt at the end, or half a second before the body left the seat."""
    hips, chest = path[-1 if left is None else max(left - RATE_HZ // 2, 0)]
    forward, sideways, _ = (chest - hips) / np.linalg.norm(chest - hips)
    if left is not None:
        if forward < 0.2 and abs(sideways) < 0.6 and chest[2] > hips[2]:
            return "slid-out"
        return "fell-forward" if forward > abs(sideways) else "fell-sideways"
    if forward > max(abs(sideways), 0.5):
        return "folded"
    if abs(sideways) > 0.25:
        return "slumped-sideways"
    return "slouched" if hips[0] - path[0, 0, 0] > 0.05 else "stayed-upright"


def take(kind: str, seed: int) -> Take:
    """A minute or more of sitting, the episode, and 80 s of what it settles into.

    Only the movement is simulated in full. The sitting before it, and the work at the table, are
    a few simulated seconds played to and fro; a limp body at rest keeps its last loads.
    """
    if kind not in KINDS:
        raise ValueError(f"unknown kind {kind!r}; choose from {', '.join(KINDS)}")
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    doll = Ragdoll(rng, kind)
    quiet = np.array([doll.step() for _ in range(7 * RATE_HZ)])[3 * RATE_HZ :]
    seat_n, backrest_n = quiet[:, :9].mean(axis=0).sum(), quiet[:, 9:16].mean(axis=0).sum()
    loads, path, settled = (
        _lean_to_table(doll) if kind == "table" else _go_limp(doll, kind, backrest_n)
    )
    if doll.data.warning.number.any():
        raise RuntimeError(f"the physics of {kind} went unstable with seed {seed}")
    # Off the seat: the hips have dropped past the cushion, or it bears next to nothing for good.
    bearing = np.maximum.accumulate(loads[::-1, :9].sum(axis=1))[::-1] > 0.1 * seat_n
    off = np.flatnonzero(~bearing | (path[:, 0, 2] < path[0, 0, 2] - 0.15))
    left = int(off[0]) if len(off) else None

    onset, length = int(rng.uniform(60, 70) * RATE_HZ), settled + 80 * RATE_HZ + 1
    before = np.pad(quiet, ((onset - len(quiet), 0), (0, 0)), "reflect")
    rest = loads[settled:] if kind == "table" else loads[-RATE_HZ:].mean(axis=0, keepdims=True)
    rest = np.pad(rest, ((length, 0), (0, 0)), "reflect")[::-1]
    values = np.concatenate([before, loads, rest])[: onset + length]
    values /= np.repeat([seat_n / 9, backrest_n / 7, 1], [9, 7, 1])
    t = np.arange(len(values)) / RATE_HZ
    breath = np.sin(2 * np.pi * rng.uniform(12, 20) / 60 * t)
    values *= 1 + np.outer(breath, np.repeat([0.002, 0.01, 0], [9, 7, 1]))
    values += rng.normal(0, np.repeat([PAD_NOISE, SCALE_NOISE_KG], [16, 1]), values.shape)
    series = {name: Series(t, v) for name, v in zip((*PADS, WEIGHT), values.T.copy(), strict=True)}
    return Take(
        Block(float(t[-1]), series),
        onset_s=onset / RATE_HZ,
        settled_s=(onset + settled) / RATE_HZ,
        left_s=None if left is None else (onset + left) / RATE_HZ,
        outcome="at-table" if kind == "table" else _outcome(path, left),
    )


def _figures(one: Take) -> tuple[float, ...]:
    """At rest, or for a body that left, at the last moment that the seat bore half its load."""
    pads = np.array([one.block.series[name].values for name in PADS]).T
    upright, end = pads[: 60 * RATE_HZ].mean(axis=0), pads[-60 * RATE_HZ :].mean(axis=0)
    if one.left_s is not None:
        seated = pads[: round(one.left_s * RATE_HZ)]
        end = seated[seated[:, :9].mean(axis=1) > 0.5][-1]
    places = np.array([(row, column) for row in (1, 0, -1) for column in (1, 0, -1)])
    forward, left = (end[:9] / end[:9].sum() - upright[:9] / upright[:9].sum()) @ places
    took_s = (one.left_s or one.settled_s) - one.onset_s
    return forward, abs(left), end[:9].mean(), end[9:].mean(), took_s


@click.command(help=__doc__)
@click.option("--seeds", default=20, type=click.IntRange(1), help="Takes of each kind.")
def main(seeds: int) -> None:
    groups = defaultdict(list)
    for kind in KINDS:
        takes = [take(kind, seed) for seed in range(seeds)]
        outcomes = [one.outcome for one in takes]
        click.echo(f"{kind}: " + ", ".join(f"{outcomes.count(o)} {o}" for o in sorted({*outcomes})))
        for one in takes:
            groups[one.outcome, kind.split("-")[0]].append(_figures(one))
    click.echo("\nMedian (range) at rest, or as the seat last bore half its load before a fall")
    titles = ("forward shift", "sideways shift", "seat kept", "backrest kept", "seconds")
    click.echo(f"{'outcome':24}  n  " + "".join(f"{title:23}" for title in titles))
    for group, rows in sorted(groups.items()):
        spreads = np.percentile(rows, (50, 0, 100), axis=0).T
        cells = (f"{median:z.2f} ({low:z.2f} to {high:z.2f})" for median, low, high in spreads)
        click.echo(f"{', '.join(group):24}{len(rows):3}  " + "".join(f"{c:23}" for c in cells))


if __name__ == "__main__":
    main()
