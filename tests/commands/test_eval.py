"""`stillmap eval` against evo, an independent implementation."""

import numpy as np
import pytest
from evo.core import metrics, sync
from evo.core.trajectory import PosePath3D
from evo.tools import file_interface
from helpers import refusal, stillmap, stillmap_json

TOLERANCE = 1e-6
METRES = metrics.PoseRelation.translation_part
DEGREES = metrics.PoseRelation.rotation_angle_deg

PAIRS = [
    ("freiburg1_xyz-groundtruth.txt", "freiburg1_xyz-rgbdslam.txt"),
    ("freiburg1_xyz-groundtruth.txt", "freiburg1_xyz-ORB_kf_mono.txt"),
    ("freiburg1_xyz-rgbdslam.txt", "freiburg1_xyz-groundtruth.txt"),
    ("V102_groundtruth.csv", "V102.txt"),
    ("KITTI_00_gt.txt", "KITTI_00_ORB.txt"),
    ("kitti_10/groundtruth.txt", "kitti_10/estimate.txt"),
]


def load_timed(path):
    if path.suffix == ".csv":
        return file_interface.read_euroc_csv_trajectory(path)
    return file_interface.read_tum_trajectory_file(path)


def load_pair(reference, estimate):
    if "kitti" not in f"{reference.parent.name}/{reference.name}".lower():
        timed = load_timed(reference), load_timed(estimate)
        return tuple(sync.associate_trajectories(*timed, max_diff=0.02))
    # evo cannot read rows that begin with their index.
    rows = np.loadtxt(estimate)
    indices = rows[:, 0].astype(int) if rows.shape[1] == 13 else range(len(rows))
    truth = file_interface.read_kitti_poses_file(reference)
    truth.reduce_to_ids(indices)
    poses = [np.vstack([row[-12:].reshape(3, 4), [0, 0, 0, 1]]) for row in rows]
    return truth, PosePath3D(poses_se3=poses)


def evo_scores(reference, estimate, align):
    if align != "none":
        estimate.align(reference, correct_scale=align == "sim3")

    def statistics(metric):
        metric.process_data((reference, estimate))
        return metric.get_all_statistics()

    def per_metre(relation):
        unit = metrics.Unit.meters
        return metrics.RPE(relation, 1, unit, all_pairs=True, pairs_from_reference=True)

    ate = statistics(metrics.APE(METRES))
    return {f"ate_{name}": ate[name] for name in ("rmse", "mean", "median", "max")} | {
        "matched": reference.num_poses,
        "ate_rot_rmse": statistics(metrics.APE(DEGREES))["rmse"],
        "rpe_trans_rmse": statistics(metrics.RPE(METRES))["rmse"],
        "rpe_rot_rmse": statistics(metrics.RPE(DEGREES))["rmse"],
        "rpe_trans_rmse_per_metre": statistics(per_metre(METRES))["rmse"],
        "rpe_rot_rmse_per_metre": statistics(per_metre(DEGREES))["rmse"],
    }


def assert_agrees_with_evo(reference, estimate, align):
    expected = evo_scores(*load_pair(reference, estimate), align)
    score = stillmap_json("eval", reference, estimate, "--align", align)
    assert {key: score[key] for key in expected} == pytest.approx(expected, abs=TOLERANCE, rel=0)


def write_noisy_copy(source, target):
    rows = np.loadtxt(source)
    rows[:, 1:] += np.random.default_rng(2).normal(0, 0.005, rows[:, 1:].shape)
    np.savetxt(target, rows)
    return target


@pytest.mark.parametrize("align", ["se3", "sim3", "none"])
@pytest.mark.parametrize("names", PAIRS, ids=[estimate for _, estimate in PAIRS])
def test_agrees_with_evo_on_public_trajectories(shared_data, names, align):
    assert_agrees_with_evo(*(shared_data / "trajectories" / name for name in names), align)


def test_agrees_with_evo_far_from_the_origin(shared_data, tmp_path):
    reference = shared_data / "trajectories/georeferenced.tum"
    assert_agrees_with_evo(reference, write_noisy_copy(reference, tmp_path / "noisy.txt"), "se3")


@pytest.fixture
def helix(tmp_path):
    t = np.arange(200) / 20
    columns = [t, np.cos(t), np.sin(t), t / 5, 0 * t, 0 * t, np.sin(t / 2), np.cos(t / 2)]
    np.savetxt(tmp_path / "helix.txt", np.transpose(columns))
    return tmp_path / "helix.txt"


def test_agrees_with_evo_on_a_helix(helix, tmp_path):
    estimate = write_noisy_copy(helix, tmp_path / "noisy.txt")
    assert_agrees_with_evo(helix, estimate, "sim3")

    twenty_frames = metrics.RPE(METRES, 20, all_pairs=True)
    twenty_frames.process_data(load_pair(helix, estimate))
    expected = twenty_frames.get_all_statistics()["rmse"]
    # Two more spans at the end are within 10% of a second.
    score = stillmap_json("eval", helix, estimate)
    assert score["rpe_trans_rmse_per_second"] == pytest.approx(expected, rel=0.01)


def test_never_prints_the_error_without_the_tracking_rate(helix):
    lines = stillmap("eval", helix, helix).stdout.splitlines()
    assert lines[0].startswith("ATE             0.0000 m")
    assert lines[1].startswith("Tracking rate   1.000")


def test_passes_over_another_tools_frames_file_with_a_warning(helix):
    helix.with_name("frames.csv").write_text("id,file\n1,a.png\n")
    result = stillmap("eval", helix, helix)
    assert "frames.csv, line 2" in result.stderr
    assert "of the reference's time" in result.stdout


def test_names_the_file_and_line_of_a_fault(helix, tmp_path):
    (tmp_path / "bad.txt").write_text("1 0 0 0 0 0 0 1\n2 0 x 0 0 0 0 1\n")
    assert "bad.txt, line 2" in refusal("eval", helix, tmp_path / "bad.txt")
