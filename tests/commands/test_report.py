"""report.html, in headless Chromium."""

import numpy as np
import pytest
from helpers import WALL_FRAMES, WALL_INTRINSICS, stillmap, stillmap_json, write_wall_masks
from PIL import Image

DRAWING = "document.getElementById('orbit').toDataURL()"
COLOURS = """(() => {
  const {data} = document.getElementById('orbit').getContext('2d').getImageData(0, 0, 800, 600);
  return new Set(new Uint32Array(data.buffer)).size;
})()"""


def figures(page):
    return dict(
        zip(page.locator("dt").all_inner_texts(), page.locator("dd").all_inner_texts(), strict=True)
    )


def sections(page):
    return [section.get_attribute("id") for section in page.locator("section").all()]


@pytest.mark.parametrize("flags", [(), ("--dense",)])
def test_a_run_shows_everything_and_its_map_turns(visit, recording, out, flags):
    (recording / "rgb/6.png").unlink()
    summary = stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS, *flags)
    page = visit(out / "report.html")
    assert sections(page) == ["path", "space", "timeline", "motion", "timings"]
    assert figures(page)["ATE"] == f"{100 * summary['score']['ate_rmse']:.2f} cm"
    assert figures(page)["Tracking rate"] == "91.7%"
    bars = [bar.get_attribute("class") for bar in page.locator("#states rect").all()]
    assert bars == ["tracked", "lost", "tracked"]
    assert page.locator("#error path").get_attribute("d").count("L") == WALL_FRAMES - 2
    widths = page.locator("#snapshots img").evaluate_all("all => all.map(one => one.naturalWidth)")
    assert widths == [320] * (WALL_FRAMES - 1)
    used_stages = [name for name, seconds in summary["stage_cpu_seconds"].items() if seconds > 0]
    assert page.locator("#stages td:first-child").all_inner_texts() == [*used_stages, "decoding"]
    assert page.evaluate(COLOURS) > 100

    def drag():
        page.locator("#orbit").drag_to(page.locator("#orbit"), target_position={"x": 150, "y": 150})

    for act in (drag, lambda: page.mouse.wheel(0, 200), lambda: page.keyboard.press("ArrowUp")):
        before = page.evaluate(DRAWING)
        act()
        page.wait_for_function(f"before => {DRAWING} !== before", arg=before, timeout=20_000)


def test_a_name_stays_text(visit, recording, out):
    name = '<img src=x onerror=alert(1)>"&amp;<!--<script>'
    (recording.parent / "*DATA*").mkdir()
    folder = recording.rename(recording.parent / "*DATA*" / name)
    stillmap("run", folder, "-o", out, *WALL_INTRINSICS)
    page = visit(out / "report.html")
    assert page.locator("h1").inner_text() == str(folder)
    assert page.locator("h1 *").count() == 0


def test_a_run_without_truth_or_without_a_track_has_a_page(visit, recording, out):
    (recording / "groundtruth.txt").unlink()
    stillmap("run", recording, "-o", out, *WALL_INTRINSICS, "--frames", ":1")
    assert visit(out / "report.html").locator("#error").count() == 0
    for path in (recording / "rgb").iterdir():
        Image.new("RGB", (320, 240)).save(path)
    stillmap("run", recording, "-o", out, *WALL_INTRINSICS, "--dense", status=1)
    assert sections(visit(out / "unfinished/1/report.html")) == ["timeline", "motion", "timings"]


def test_eval_plots_the_aligned_estimate_over_the_reference(visit, tmp_path, monkeypatch):
    turn = np.linspace(0, 5, 200)
    truth = np.column_stack(
        [turn, 4e6 + np.cos(turn), np.sin(turn), turn / 9, np.zeros((200, 3)), np.ones(200)]
    )
    estimate = truth.copy()
    estimate[:, 1:4] = 3 * (truth[:, [2, 3, 1]] - [0, 0, 4e6])
    monkeypatch.chdir(tmp_path)
    np.savetxt("truth.txt", truth)
    np.savetxt("estimate.txt", estimate)
    for flag, written in (
        ((), "report.html"),
        (("a/b.html",), "a/b.html"),
        (("c",), "c/report.html"),
    ):
        stillmap("eval", "truth.txt", "estimate.txt", "--align", "sim3", "--report", *flag)
        page = visit(tmp_path / written)
    assert sections(page) == ["path", "space", "timeline"]
    assert figures(page)["ATE"] == "0.00 cm"
    reference, ours = (line.get_attribute("d") for line in page.locator("#path path").all())
    assert reference == ours
    assert len(set(ours.split("L"))) == 200


def test_objects_are_listed_and_drawn_with_their_names_as_text(recording, out, visit):
    masks = write_wall_masks(recording, labels="1 </script><b>art\n2 clock\n", second=True)
    stillmap("run", recording, "-o", out, *WALL_INTRINSICS, "--masks", masks, "--objects")
    page = visit(out / "report.html")
    assert figures(page)["Objects"] == "2"
    cells = page.locator("#object-list td:first-child")
    assert cells.all_inner_texts() == ["</script><b>art_1", "clock_1"]
    assert page.locator("#path .object").count() == 2
    before = page.evaluate(DRAWING)
    cells.last.hover()
    assert page.locator("#path .chosen").text_content() == "clock_1"
    assert page.evaluate(DRAWING) != before


def test_a_lidars_page_shows_scans_from_above(visit, crowd, out):
    stillmap("run", crowd, "-o", out, "--sensors", "lidar")
    page = visit(out / "report.html")
    assert figures(page)["Tracked"] == "5 of 5"
    assert page.locator("#snapshots img").count() == 5
    assert "Scans from above" in page.locator("#motion").inner_text()
    assert "Points that agree" in page.locator("#timeline").inner_text()
    assert page.evaluate(COLOURS) > 50
