// Fills the page, and removes the sections that have no data.

function chooseAxes() {
  return report.isLevel ? ["x", "y", "z"] : flattestAxes([...estimate, ...pairs]);
}

// The largest first. A name that would cover another shows only under the pointer.
function drawObjects(plot, placeOf) {
  const labels = [];
  for (const object of [...report.objects].sort((a, b) => b.radius - a.radius)) {
    const [x, y] = [plot.x(placeOf(object)[0]), plot.y(placeOf(object)[1])];
    const reach = 2.8 * object.name.length;
    const isCrowded = labels.some((label) => Math.abs(label.x - x) < label.reach + reach && Math.abs(label.y - y) < 11);
    if (!isCrowded) labels.push({x, y, reach});
    object.mark = add(plot.svg, "g", {class: isCrowded ? "object crowded" : "object"});
    add(object.mark, "circle", {cx: x, cy: y, r: Math.max(plot.x(object.radius) - plot.x(0), 2)});
    add(object.mark, "text", {x, y: y + 3}, object.name);
  }
}

function showObjects(orbit) {
  const addRow = (tag, texts) => {
    const row = add(byId("object-list"), "tr");
    for (const text of texts) add(row, tag, {}, text);
    return row;
  };
  addRow("th", ["Name", "Class", "Votes", "x", "y", "z", "Radius, m", "Sightings"]);
  for (const object of report.objects) {
    const {name, kind, share, position, radius, sightings} = object;
    const lengths = [...position, radius].map((metres) => metres.toFixed(2));
    const row = addRow("td", [name, kind, `${Math.round(100 * share)}%`, ...lengths, sightings]);
    for (const [type, isChosen] of [["pointerenter", true], ["pointerleave", false]]) {
      row.addEventListener(type, () => {
        object.isChosen = isChosen;
        object.mark.classList.toggle("chosen", isChosen);
        orbit.draw();
      });
    }
  }
}

function showPath([across, along]) {
  const ranges = [across, along].map((axis) => rangeOf([...estimate, ...pairs, ...report.objects], axis));
  const plot = Plot.ofPlane(byId("path"), "The trajectory", 560, 420, ranges);
  const placeOf = (row) => [row[across], row[along]];
  drawObjects(plot, placeOf);
  plot.line(pairs, placeOf, "reference", 4);
  plot.line(estimate, placeOf, "estimate");
  for (const [time, name] of report.events) {
    const pose = nearestInTime(estimate, time);
    if (Math.abs(pose.time - time) < 0.5) plot.dot(...placeOf(pose), "event", `${name} at ${time.toFixed(2)} s`);
  }
  plot.dot(...placeOf(estimate[0]), "tracked", "start");
  const legend = [["estimate", "estimate"], ["tracked", "start"]];
  if (pairs.length > 0) legend.splice(1, 0, ["reference", "reference"]);
  if (report.events.length > 0) legend.push(["event", "place recognised"]);
  if (report.objects.length > 0) legend.push(["object", "object"]);
  addLegend(byId("path"), legend);
  const fromAbove = report.isMetric ? "From above, in metres." : "From above, in the map's own unit.";
  add(byId("path"), "p", {class: "note"},
    report.isLevel ? fromAbove : `Metres from the start: ${across} across, ${along} up the page.`);
}

function showStates(timeRange) {
  const box = add(byId("timeline"), "div", {id: "states"});
  add(box, "h3", {}, "Tracking state");
  const plot = new Plot(box, "Tracking state", 1100, 66, timeRange, [0, 1], 0);
  const counts = new Map();
  for (const {state, map} of frames) if (state === 0) counts.set(map, (counts.get(map) ?? 0) + 1);
  const [largest] = [...counts].reduce((a, b) => (b[1] > a[1] ? b : a), [0, 0]);
  const kindOf = ({state, map}) => (state === 0 && map !== largest ? "elsewhere" : STATES[state]);
  for (let first = 0, next = 1; first < frames.length; first = next++) {
    const kind = kindOf(frames[first]);
    while (next < frames.length && kindOf(frames[next]) === kind) ++next;
    const x = plot.x(frames[first].time);
    const width = Math.max(plot.x(frames[next]?.time ?? timeRange[1]) - x, 1);
    const bar = add(plot.svg, "rect", {class: kind, x, width, y: 20, height: 24, style: `fill: var(--${kind})`});
    add(bar, "title", {}, `${next - first} frames from ${frames[first].time.toFixed(2)} s`);
  }
  for (const [time, name] of report.events) plot.dot(time, 0.88, "event", `${name} at ${time.toFixed(2)} s`);
  addLegend(box, [["tracked", "tracked"], ["elsewhere", "tracked in a smaller map"], ["predicted", "predicted"],
    ["lost", "lost"], ["event", "place recognised"]]);
}

function showTimeline(timeRange) {
  const section = byId("timeline");
  if (frames.length > 0) showStates(timeRange);
  if (pairs.length > 0) addTimePlot(section, "error", "Position error, cm", timeRange, pairs, (row) => 100 * row.error);
  if (frames.some((row) => row.inliers > 0)) {
    const [parts, whole] = report.isLidar ? ["Points", "scan"] : ["Landmarks", "image"];
    addTimePlot(section, "inliers", `${parts} that agree`, timeRange, frames, (row) => row.inliers);
    addTimePlot(section, "moving", `Share of the ${whole} that moves, %`, timeRange, frames, (row) => 100 * row.moving);
  }
  add(section, "p", {class: "note"}, report.hasClock ? "Seconds from the first frame." : "By pose number.");
}

function showSnapshots() {
  if (!report.hasMasks) byId("mask-note").remove();
  byId(report.isLidar ? "frame-note" : "scan-note").remove();
  for (const [time, jpeg] of report.snapshots) {
    const figure = add(byId("snapshots"), "figure");
    const caption = `${time.toFixed(1)} s, ${STATES[nearestInTime(frames, time).state]}`;
    add(figure, "img", {src: `data:image/jpeg;base64,${jpeg}`, alt: `The frame at ${caption}`});
    add(figure, "figcaption", {}, caption);
  }
}

function showTimings(timeRange) {
  const longest = Math.max(...report.stages.map(([, seconds]) => seconds));
  for (const [name, seconds] of report.stages) {
    if (seconds === 0) continue;
    const row = add(byId("stages"), "tr");
    add(row, "td", {}, name);
    add(row, "td", {}, `${((1000 * seconds) / frames.length).toFixed(2)} ms a frame`);
    add(add(row, "td"), "div", {style: `width: ${(100 * seconds) / longest}%`});
  }
  addTimePlot(byId("timings"), "cpu", "Each frame on the tracking thread, without decoding, ms", timeRange, frames,
    (row) => 1000 * row.cpu);
}

function showAll() {
  const showIf = (hasData, id, show) => (hasData ? show() : byId(id).remove());
  const axes = chooseAxes();
  const [first, last] = rangeOf([...frames, ...estimate], "time");
  const timeRange = [first, Math.max(last, first + 1e-3)];
  const paths = [{rows: pairs, colour: "#c9ced8"}, {rows: estimate, colour: "#3fa2ff"}];
  showHeader(report.figures, report.warnings);
  showIf(estimate.length > 0, "path", () => showPath(axes));
  const orbit = showIf(estimate.length > 0, "space",
    () => new Orbit(byId("orbit"), report.cloud, paths, report.objects, axes));
  showIf(report.objects.length > 0, "objects", () => showObjects(orbit));
  showTimeline(timeRange);
  showIf(report.snapshots.length > 0, "motion", showSnapshots);
  showIf(report.stages.length > 0 && frames.length > 0, "timings", () => showTimings(timeRange));
}

showAll();
