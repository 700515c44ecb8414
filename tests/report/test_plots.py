import re
import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import minzone as mz
from minzone.inspection.results import Check, Deviations, Hole
from minzone.report.plots import choice, images, plot, thinning
from tests.support import parts
from tests.support.inspections import bracket, position
from tests.support.revolved import on_cone, on_torus

BLANK = Check("$\\bad{ 法兰", "position", 0.2, "fail", 0.0, (None, 0.1), None, None, "cylinder")


@pytest.fixture
def ax():
    return Figure().add_subplot()


def marked(ax, label):
    (line,) = [line for line in ax.lines if line.get_label().startswith(label)]
    return line.get_xydata()


def trace(ax):
    return max((line.get_xydata() for line in ax.lines), key=len)


def magnification(ax):
    return float(re.search(r"magnified .([\d,]+)", ax.get_xlabel())[1].replace(",", ""))


def fitted(shape, points, **options):
    return getattr(mz, f"fit_{shape.rstrip('3')}")(points, **options)


@pytest.mark.parametrize("shape", ["line", "line3", "plane", "circle", "sphere", "cylinder"])
@pytest.mark.parametrize(("count", "error"), [(9, 0.01), (60, 0.0), (3000, 0.01)])
def test_every_element_shows_its_contacts_within_the_axes(shape, count, error, rng, ax):
    points = parts.posed(shape, rng, count, error=error)
    fit = fitted(shape, points, prove=False)
    assert plot(fit, points, ax=ax) is ax
    x, y = marked(ax, "Contacts").T
    assert len(x) == len(fit.contacts)
    assert ax.get_xlim()[0] <= x.min() <= x.max() <= ax.get_xlim()[1]
    assert ax.get_ylim()[0] <= y.min() <= y.max() <= ax.get_ylim()[1]
    assert float(ax.get_title().split()[1]) == pytest.approx(fit.form, rel=1e-3, abs=1e-12)


def test_a_cone_is_unrolled_along_its_surface(rng, ax):
    turn, slant = rng.uniform(0.2, 2, 200), rng.uniform(0, 20, 200)
    points, normals = on_cone(150, 8, turn, slant)
    points += 0.001 * (np.arange(200) == 5)[:, None] * normals
    plot(mz.fit_cone(points, "ls"), points, ax=ax)
    assert marked(ax, "Highest")[0] == pytest.approx([np.degrees(turn[5]), slant[5] - slant.mean()], abs=0.05)
    assert ax.get_title().startswith("Conicity")


def test_a_torus_is_unrolled_in_one_piece(rng, ax):
    turn, around = rng.uniform(0, 2 * np.pi, 200), rng.uniform(-1, 1, 200)
    points, normals = on_torus(30, 4, turn, around)
    points += 0.001 * (np.arange(200) == 5)[:, None] * normals
    plot(mz.fit_torus(points, "ls"), points, ax=ax)
    assert marked(ax, "Highest")[0] % 360 == pytest.approx(np.degrees([turn[5], around[5]]) % 360, abs=0.05)
    assert np.ptp(ax.get_ylim()) < 140


def test_the_stated_magnification_is_the_drawn_one(rng, ax):
    points = parts.posed("circle", rng, 50_000, lobes=3)
    fit = mz.fit_circle(points)
    plot(fit, points, ax=ax)
    assert len(trace(ax)) < 1500
    assert np.ptp(np.hypot(*trace(ax).T)) == pytest.approx(magnification(ax) * fit.form)


def test_rounding_is_not_magnified_into_form(rng, ax):
    points = parts.posed("circle", rng, 200, error=0)
    plot(mz.fit_circle(points), points, ax=ax)
    assert np.ptp(np.hypot(*trace(ax).T)) < 1e-6


def test_an_arc_is_left_open(rng, ax):
    points = parts.posed("circle", rng, 200, span=200)
    plot(mz.fit_circle(points), points, ax=ax)
    assert np.isnan(trace(ax)[:, 0]).sum() == 1


def test_a_short_arc_across_the_seam_is_unrolled_in_one_piece(rng, ax):
    turn = np.radians(np.linspace(-10, 10, 50))
    points = (10 + rng.uniform(0, 1e-4, (50, 1))) * np.column_stack([np.cos(turn), np.sin(turn)])
    plot(mz.fit_circle(points), points, ax=ax)
    assert np.ptp(trace(ax)[:, 0]) == pytest.approx(20, abs=0.1)


def test_a_map_shows_a_single_spike_where_it_is(rng, ax):
    points = parts.surface("plane", rng, 150_000)
    points[140_000] = [6, -3, 0.5]
    plot(replace(BLANK, deviations=Deviations(points, mz.Plane([0, 0, 0], [0, 0, 1]))), ax=ax)
    assert marked(ax, "Highest 0.5").tolist() == [[6, -3]]
    (image,) = ax.images
    left, right, bottom, top = image.get_extent()
    rows, columns = image.get_array().shape
    assert (
        image.get_array()[int(rows * (-3 - bottom) / (top - bottom)), int(columns * (6 - left) / (right - left))] == 0.5
    )


@pytest.mark.parametrize("turn", [20, 45, 100, 160])
def test_a_face_that_was_scanned_askew_is_laid_along_its_long_side(turn, rng, ax):
    flat = np.vstack([rng.uniform(0, (60, 20), (300, 2)), [(0, 0), (60, 0), (60, 20), (0, 20)]])
    turned = flat @ [1, 1j] * np.exp(1j * np.radians(turn))
    points = np.column_stack([turned.real, turned.imag, rng.normal(0, 0.001, len(flat))])
    plot(mz.fit_plane(points, "ls"), points, ax=ax)
    assert np.ptp(ax.collections[0].get_offsets(), axis=0).tolist() == pytest.approx([60, 20], abs=0.1)


def test_the_callers_matplotlib_settings_neither_matter_to_a_file_nor_change():
    points = [[0, 0], [1, 0.1], [2, 0]]
    sheet = choice.titled(mz.fit_line(points), points)
    usual = images.image(sheet, "png")
    with matplotlib.rc_context({"axes.facecolor": "black", "font.size": 30}):
        assert images.image(sheet, "png") == usual
        assert matplotlib.rcParams["font.size"] == 30


def test_thinning_keeps_each_cells_extremes_and_the_contacts(rng, monkeypatch):
    monkeypatch.setattr(thinning, "CHUNK", 700)
    points = np.column_stack([rng.integers(0, 5, 5000), rng.normal(size=5000)])
    kept = thinning.thin(Deviations(points, mz.Line([0, 0], [1, 0]), [4321]), lambda points: points, (5, 1))
    ends = [pick(points[points[:, 0] == x, 1]) for x in range(5) for pick in (min, max)]
    assert sorted(kept.distances) == sorted([*ends, points[4321, 1]])
    assert kept.points[kept.contacts].tolist() == [points[4321].tolist()]


def test_an_axis_of_two_points(ax):
    ends = np.array([[0.03, 0.04, 0], [-0.03, -0.04, 10]])
    plot(replace(BLANK, deviations=Deviations(ends, mz.Line([0, 0, 0], [0, 0, 1]), [0, 1])), ax=ax)
    assert marked(ax, "Contacts") == pytest.approx(ends[:, :2])
    assert ax.get_legend_handles_labels()[1][:2] == ["Zone Ø0.1", "Tolerance Ø0.1"]


def test_a_pattern_marks_failing_holes_by_shape_and_shows_both_placements(ax):
    holes = (Hole("a", 0.02, "pass", 10, [50, 0], [0.01, 0]), Hole("b", 0.2, "fail", 10, [-50, 0], [0, 0.1]))
    unshifted = replace(BLANK, holes=tuple(replace(hole, deviation=[-0.12, 0]) for hole in holes))
    plot(replace(BLANK, holes=holes, without_shift=unshifted), ax=ax)
    ax.figure.draw_without_rendering()
    gain = magnification(ax)
    assert marked(ax, "Fails") == pytest.approx(np.array([[-50, 0.1 * gain]]))
    assert marked(ax, "Without datum shift")[:, 0] == pytest.approx(np.array([50, -50]) - 0.12 * gain)
    markers = {line.get_label(): line.get_marker() for line in ax.lines}
    assert markers["Fails"] != markers["Passes"]


def test_a_single_hole_is_drawn_in_its_deviations(ax):
    plot(replace(BLANK, holes=(Hole("a", 0.2, "fail", 10, [50, 7], [0.06, 0.08]),)), ax=ax)
    assert marked(ax, "Fails").tolist() == [[0.06, 0.08]]


def test_sizes(ax):
    size = replace(BLANK, characteristic="size", value=10.3, limits=(10.0, 10.2), nominal=10.1, sizes=(10.1, 10.3))
    plot(replace(size, holes=(Hole("a", 10.1, "pass"), Hole("b", 10.3, "fail"))), ax=ax)
    assert marked(ax, "Fails").tolist() == [[2, 10.3]]
    assert marked(plot(size, ax=Figure().add_subplot()), "Diameter")[:, 1].tolist() == [10.1, 10.3]


def test_bad_input(rng, ax):
    points = parts.surface("circle", rng, 40)
    fit = mz.fit_circle(points)
    for arguments, message in [
        ((fit,), "pass them too"),
        ((fit, points[:2]), "not the fitted ones"),
        ((fit, np.zeros((40, 3))), "2 coordinates"),
        ((fit, np.full((40, 2), np.nan)), "finite"),
        ((points,), "not ndarray"),
        ((BLANK,), "no points"),
        ((BLANK, points), "its own points"),
        ((replace(BLANK, value=None, reason="too few"),), "not evaluated: too few"),
    ]:
        with pytest.raises(mz.InputError, match=message):
            plot(*arguments, ax=ax)
    with pytest.raises(mz.InputError, match="ordinary"):
        plot(fit, points, ax=Figure().add_subplot(projection="polar"))


def test_matplotlib_loads_late_and_pyplot_only_for_a_plot_without_axes():
    script = """if True:
        import sys, minzone.cli
        from minzone.report.plots import plot
        assert "matplotlib" not in sys.modules
        from minzone.report.plots import choice, images
        points = [[0, 0], [1, 0.1], [2, 0]]
        images.image(choice.titled(minzone.fit_line(points), points), "svg")
        assert "matplotlib.pyplot" not in sys.modules
        import matplotlib
        matplotlib.use("agg")
        print(plot(minzone.fit_line(points), points).get_title())
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "Straightness 0.1\n", done.stderr


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_fit_writes_a_plot(name, start, run, rng, tmp_path):
    np.savetxt(tmp_path / "ring.xyz", parts.surface("circle", rng, 40))
    assert run("fit", "circle", tmp_path / "ring.xyz", "--plot", tmp_path / name)[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(("name", "message"), [("a.gif", ".png, .svg or .pdf"), ("ring.svg", "replace the input")])
def test_fit_refuses_a_plots_name_before_fitting(name, message, run, rng, tmp_path):
    np.savetxt(tmp_path / "ring.svg", parts.surface("circle", rng, 40))
    status, out, error = run("fit", "circle", tmp_path / "ring.svg", "--plot", tmp_path / name)
    assert (status, out) == (2, "")
    assert message in error


def drawn(result):
    ax = plot(result, ax=Figure().add_subplot())
    ax.figure.draw_without_rendering()
    return ax


def axis_names(ax):
    return ax.get_xlabel().split(";")[0], ax.get_ylabel()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("along", "names"), [(0, ("y", "z")), (1, ("x", "z")), (2, ("x", "y"))])
def test_holes_are_seen_along_their_axis(along, names, sign):
    places = [np.insert(place, along, 7.0).tolist() for place in ([0.0, 0.0], [50.0, 20.0])]
    errors = [np.insert(error, along, 0.0).tolist() for error in ([0.01, 0.0], [0.03, -0.07])]
    ax = drawn(position(places, errors, (sign * np.eye(3)[along]).tolist()))
    assert axis_names(ax) == names
    assert marked(ax, "Fails")[0] == pytest.approx([50, 20] + magnification(ax) * np.array([0.03, -0.07]))


def test_an_oblique_view_names_its_axis_and_keeps_lengths():
    ax = drawn(position([[0, 0, 0], [30, 40, -30]], [[0, 0, 0], [0.05, -0.04, 0.03]], [0, 0.6, 0.8]))
    assert axis_names(ax) == ("x", "v [0.00, 0.80, \N{MINUS SIGN}0.60]")
    assert marked(ax, "Fails")[0] == pytest.approx([30, 50] + magnification(ax) * np.array([0.05, -0.05]))


def test_holes_in_line_are_drawn_in_their_deviations():
    direction = np.array([2, 3, 6]) / 7
    places = [(np.array([1.1, 2.3, 3.7]) + step * direction).tolist() for step in (0, 33.3)]
    ax = drawn(position(places, [[0, 0, 0], [0.06, -0.04, 0]], direction.tolist()))
    assert ax.get_xlabel().startswith("Deviation in u")
    assert np.hypot(*marked(ax, "Fails")[0]) == pytest.approx(np.hypot(0.06, 0.04))


def test_holes_that_are_not_parallel_are_each_seen_along_their_own_axis():
    result = position([[10, 0, 0], [0, 10, 0]], [[0, 0.02, 0], [0.06, 0, 0.08]], [1, 0, 0])
    ax = drawn(replace(result, holes=(result.holes[0], replace(result.holes[1], direction=[0, 1, 0]))))
    assert marked(ax, "Fails")[0] == pytest.approx([0.06, 0.08])
    assert marked(ax, "Passes")[0] == pytest.approx([0.02, 0])


def test_nothing_of_a_spheres_deviation_is_hidden():
    ax = drawn(bracket().checks[1])
    assert axis_names(ax) == ("x", "y")
    assert "2: dz 0.07" in [text.get_text() for text in ax.texts]
    patches = {patch.get_label(): patch for patch in ax.patches}
    assert "Zone SØ0.1" in patches
    ring = patches["Deviation in space"].get_path().get_extents()
    assert ring.x1 == pytest.approx(80 + magnification(ax) * np.hypot(0.01, 0.07))
    assert ring.x1 < ax.get_xlim()[1]


def test_spheres_are_seen_from_where_they_lie_apart():
    assert axis_names(drawn(position([[0, 0, 0], [0, 0, 50]], [[0, 0.02, 0], [0.01, 0, 0]]))) == ("y", "z")
    single = drawn(position([[5, 5, 5]], [[0.03, 0.01, 0.08]]))
    assert axis_names(single) == ("Deviation in x", "Deviation in z")
    assert [text.get_text() for text in single.texts] == ["dy 0.01"]
