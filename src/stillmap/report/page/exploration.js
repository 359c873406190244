// Fills the page of `stillmap explore`.

const {summary, rows} = report;

function showFigures() {
  const {method, platform, seed} = summary.configuration;
  report.subtitle = `Stillmap ${summary.version}, ${method} on ${platform}${seed == null ? "" : `, seed ${seed}`}`;
  const shown = (key, digits, unit = "", factor = 1) =>
    summary[key] === null ? null : `${(factor * summary[key]).toFixed(digits)}${unit}`;
  const isScored = summary.coverage !== null;
  const figures = [
    ["Outcome", summary.outcome.replace("_", " ")],
    ["Driven", `${shown("distance", 1, " m")} in ${shown("seconds", 0, " s")}`],
    ["To 90%", isScored ? (shown("distance_to_90_percent", 1, " m") ?? "never") : null],
    isScored ? ["Coverage", shown("coverage", 1, "%", 100)] : ["Mapped", shown("area", 0, " m²")],
    ["Balanced accuracy", shown("balanced_accuracy", 3)],
    ["ATE", shown("ate_rmse", 1, " cm", 100)],
    ["Tracked", `${summary.tracked} of ${summary.frames}`],
    ["Collisions", shown("collisions", 0)],
  ];
  showHeader(figures.filter(([, value]) => value !== null), summary.fault ? [summary.fault] : []);
}

function showMap() {
  const {png, x: [left, right], y: [bottom, top]} = report.map;
  const plot = Plot.ofPlane(byId("map"), "The map", 1100, 700, [[left, right], [bottom, top]]);
  add(plot.svg, "image", {href: `data:image/png;base64,${png}`, x: plot.x(left), y: plot.y(top),
                          width: plot.x(right) - plot.x(left), height: plot.y(bottom) - plot.y(top),
                          style: "image-rendering: pixelated"});
  if (rows.length === 0) return;
  const strokeOf = ({x, y, heading}) =>
    `M${plot.x(x).toFixed(1)},${plot.y(y).toFixed(1)}l${(16 * Math.cos(heading)).toFixed(1)},${(-16 * Math.sin(heading)).toFixed(1)}`;
  add(plot.svg, "path", {id: "headings", class: "line", style: "stroke: var(--object); stroke-width: 1",
                         d: rows.filter((_, i) => i % 2 === 0).map(strokeOf).join("")});
  plot.line(rows, ({x, y}) => [x, y], "estimate", 2);
  rows.forEach(({x, y, time, phase}, i) => {
    if (phase === "recovering" && i > 0 && rows[i - 1].phase !== phase) plot.dot(x, y, "lost", `Recovering at ${time} s`);
  });
  plot.dot(rows[0].x, rows[0].y, "tracked", "Start");
  plot.dot(rows.at(-1).x, rows.at(-1).y, "event", "End");
  addLegend(byId("map"), [["estimate", "Path"], ["object", "Heading"], ["tracked", "Start"], ["event", "End"],
                          ["lost", "Recovery"], ["ink", "Obstacle"], ["rule", "Unknown"]]);
}

function showCurve(id, label, valueOf, range) {
  add(byId(id), "h3", {}, `${label}, by metres driven`);
  const plot = new Plot(byId(id), label, 560, 260, [0, Math.max(rangeOf(rows, "distance")[1], 1)], range, 6);
  plot.line(rows, (row) => [row.distance, valueOf(row)], "estimate");
  return plot;
}

function showCurves() {
  if (summary.coverage === null) {
    showCurve("coverage", "Square metres mapped", (row) => row.area, [0, 1.05 * rangeOf(rows, "area")[1] || 1]);
  } else {
    const plot = showCurve("coverage", "Percent of the reachable area", (row) => 100 * row.coverage, [0, 100]);
    const distance = summary.distance_to_90_percent;
    if (distance !== null) plot.dot(distance, 90, "tracked", `90% after ${distance.toFixed(1)} m`);
  }
  const [least, most] = rangeOf(rows, "entropy");
  showCurve("entropy", "Bits in a known cell", (row) => row.entropy, [least - 0.02, most + 0.02]);
}

showFigures();
showMap();
showCurves();
