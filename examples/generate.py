"""Writes the generated points beside each example's plan."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

rng = np.random.default_rng(1)


def wall(radius, heights, centre=(0, 0), noise=0.002, around=24):
    angle, z = (a.ravel() for a in np.meshgrid(np.arange(around) * 2 * np.pi / around, heights))
    radii = radius + noise * (np.cos(3 * angle) + rng.uniform(-0.5, 0.5, len(z)))
    return np.column_stack([centre[0] + radii * np.cos(angle), centre[1] + radii * np.sin(angle), z])


def grid(xs, ys, zs):
    points = np.column_stack([a.ravel() for a in np.meshgrid(xs, ys, zs)])
    return points + rng.uniform(-0.006, 0.006, points.shape)


def face(radii, z, noise):
    points = np.vstack([wall(radius, [z], noise=0) for radius in radii])
    points[:, 2] += rng.uniform(-noise, noise, len(points))
    return points


depths = [-8, -5, -2]
plate = {
    "top": grid(np.linspace(5, 115, 8), np.linspace(5, 75, 6), [0]),
    "front": grid(np.linspace(5, 115, 8), [0], depths),
    "left": grid([0], np.linspace(5, 75, 6), depths),
}
for k, place in enumerate([[20, 20], [100, 20], [100, 60], [20, 60]], 1):
    plate[f"holes-{k}"] = wall(4.04, depths, place + rng.normal(0, 0.03, 2))

flange = {"face": face([30, 45, 72], 0, 0.008), "bore": wall(25.08, depths, around=48)}
for k, angle in enumerate(np.radians(np.arange(30, 390, 60)), 1):
    flange[f"holes-{k}"] = wall(4.53, depths, [60 * np.cos(angle) + 0.1, 60 * np.sin(angle)] + rng.normal(0, 0.01, 2))

shaft = {
    "left": wall(0.4997, [0.2, 0.6, 1.0], noise=4e-5),
    "right": wall(0.4998, [7.0, 7.4, 7.8], noise=4e-5),
    "seat": wall(0.75, [3.2, 4.0, 4.8], (0.0005, 0.0002), noise=8e-5, around=36),
    "shoulder": face([0.8, 0.95], 5, 2e-4),
}

base = grid(np.linspace(-57, 57, 20), np.linspace(-36, 36, 13), [0])
base = base[np.hypot(base[:, 0], base[:, 1]) > 17]
base[:, 2] = base[:, 2] / 2 + 4e-6 * base[:, 0] ** 2
top = grid(np.linspace(-36, 36, 9), np.linspace(-36, 36, 9), [30.06])
ramp = grid(np.linspace(-58, -42, 5), np.linspace(-36, 36, 9), [0])
ramp[:, 2] += 24.04 + (ramp[:, 0] + 50) * np.tan(np.radians(30.15))
taper = np.tan(np.radians(30.04 / 2))
housing = {
    "base": base,
    "top": top[np.hypot(top[:, 0], top[:, 1]) > 20],
    "ramp": ramp,
    "bore": wall(15.005, [2, 9, 16], noise=0.001),
    "slot": grid([42, 50, 58], [-5.015, 5.025], [4, 15, 26]),
    "seat": np.vstack([wall((z + 38) * taper - 0.02, [z], (0.008, -0.004)) for z in (20, 23, 26, 29)]),
}
for k, place in enumerate([[-30, -28], [30, -28], [30, 28], [-30, 28]], 1):
    housing[f"holes-{k}"] = wall(3.33, [3, 27], place + rng.normal([0.14, -0.08], 0.015), around=8)


def block(port_height):
    """The centres of a ball of radius 1, on a block that lies askew on the machine."""
    across = wall(4.02 - 1, [-3, -8, -13], noise=0.001, around=8)
    features = {
        "top": grid([5, 20, 60, 75], [5, 25, 45], [1]),
        "front": grid([10, 70], [-1], [-5]),
        "left": grid([-1], [25], [-5]),
        "bore": wall(10.005 - 1, [-3, -15, -27], (40.012, 29.991), noise=0.001, around=12),
        "port": np.column_stack([40.02 + across[:, 0], -across[:, 2], port_height + across[:, 1]]),
    }
    turn = Rotation.from_euler("zx", [25, 2], degrees=True)
    return {label: turn.apply(points) + [200, 150, 50] for label, points in features.items()}


files = {
    "plate/points.csv": plate,
    "flange/points.csv": flange,
    "shaft/points.csv": shaft,
    "housing/points.csv": housing,
    "block/part-1.csv": block(-15.03),
    "block/part-2.csv": block(-15.09),
}
for name, features in files.items():
    rows = [f"{label},{x:.6f},{y:.6f},{z:.6f}" for label, points in features.items() for x, y, z in points + 10]
    (Path(__file__).parent / name).write_text("\n".join(["feature,x,y,z", *rows, ""]))
