// Fills the page of `stillmap bench`.

const SERIES_COLOURS = ["estimate", "object", "tracked", "event", "lost", "predicted", "elsewhere", "ink"];
const methods = [...new Set(report.groups.map((group) => group.method))];
const colourOf = (method) => SERIES_COLOURS[methods.indexOf(method) % SERIES_COLOURS.length];
const hasConditions = new Set(report.groups.map((group) => group.condition)).size > 1;

// By recording and condition, each with its label.
function casesOf(rows) {
  const cases = new Map();
  for (const row of rows) {
    const key = JSON.stringify([row.recording, row.condition]);
    const label = hasConditions ? `${row.recording}, ${row.condition}` : row.recording;
    if (!cases.has(key)) cases.set(key, {label, members: []});
    cases.get(key).members.push(row);
  }
  return [...cases.values()];
}

// Methods differ by factors, so all but shares go on a logarithmic axis.
function axisFor(key, isShare) {
  if (isShare) return {range: [0, 1], ticks: [0, 0.25, 0.5, 0.75, 1], place: (value) => value};
  const place = (value) => Math.log10(Math.max(value, 1e-6));
  const spreads = report.groups.map((group) => group[key]).filter(Boolean);
  const low = Math.floor(place(rangeOf(spreads, "min")[0]));
  const high = Math.max(Math.ceil(place(rangeOf(spreads, "max")[1])), low + 1);
  const powers = Array.from({length: high - low + 1}, (_, i) => 10 ** (low + i));
  const factors = high - low > 2 ? [1] : [1, 3];
  const ticks = powers.flatMap((power) => factors.map((factor) => +(factor * power).toPrecision(1)));
  const isShown = (tick, i) => place(tick) <= high + 1e-9 && i % Math.ceil((high - low) / 5) === 0;
  return {range: [low, high], ticks: ticks.filter(isShown), place};
}

function drawMark(svg, group, key, x, y) {
  const colour = `var(--${colourOf(group.method)})`;
  const spread = group[key];
  if (!spread) {
    if (group.failures === group.runs) add(svg, "text", {x: x(0) + 4, y: y + 4, style: `fill: ${colour}`}, "✕");
    return;
  }
  add(svg, "path", {class: "line", d: `M${x(spread.min)},${y}H${x(spread.max)}`, style: `stroke: ${colour}`});
  const dot = add(svg, "circle", {cx: x(spread.mean), cy: y, r: 4, style: `fill: ${colour}`});
  add(dot, "title", {}, `${group.method}: ${+spread.mean.toPrecision(3)}; ${group.failures} of ${group.runs} failed`);
}

function showComparison() {
  const panels = [["ate_rmse", "ATE, m"], ["tracking_rate", "Tracking rate", true],
                  ["process_cpu_ms", "CPU a frame, ms"], ["peak_memory_mb", "Peak memory, MB"]]
    .filter(([key]) => report.groups.some((group) => group[key]));
  if (panels.length === 0) return byId("comparison").remove();
  const [width, labelWidth, top, step, gap] = [1100, 190, 40, 11, 36];
  const cases = casesOf(report.groups);
  const bottom = top + step * (report.groups.length + cases.length);
  addLegend(byId("comparison"), methods.map((method) => [colourOf(method), method]));
  const svg = add(byId("comparison"), "svg", {viewBox: `0 0 ${width} ${bottom + 2}`, role: "img", "aria-label": "Comparison"});
  const panelWidth = (width - labelWidth) / panels.length;
  const scales = panels.map(([key, heading, isShare], i) => {
    const {range: [low, high], ticks, place} = axisFor(key, isShare);
    const left = labelWidth + i * panelWidth;
    const x = (value) => left + (Math.max(place(value) - low, 0) / (high - low)) * (panelWidth - gap);
    add(svg, "text", {class: "heading", x: left, y: 14}, heading);
    for (const tick of ticks) {
      add(svg, "line", {class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: bottom});
      add(svg, "text", {x: x(tick), y: top - 6, "text-anchor": "middle"}, tick);
    }
    return x;
  });
  let y = top;
  for (const {label, members} of cases) {
    add(svg, "line", {class: "grid", x1: 0, x2: width - gap, y1: y, y2: y});
    const short = label.length > 30 ? `${label.slice(0, 29)}…` : label;
    add(add(svg, "text", {x: 0, y: y + (step * (members.length + 1)) / 2 + 4}, short), "title", {}, label);
    for (const group of members) {
      y += step;
      panels.forEach(([key], i) => drawMark(svg, group, key, scales[i], y));
    }
    y += step;
  }
}

function showPaths() {
  if (report.paths.length === 0) return byId("paths").remove();
  addLegend(byId("paths"), [["reference", "truth"], ...methods.map((method) => [colourOf(method), method])]);
  const gallery = add(byId("paths"), "div", {class: "gallery"});
  const [width, height] = [360, 300];
  for (const {label, members} of casesOf(report.paths)) {
    const rowsFrom = (path, first) =>
      path.rows.map((row) => ({time: row[0], x: row[first], y: row[first + 1], z: row[first + 2]}));
    const truths = members.map((path) => rowsFrom(path, 1));
    const [across, up] = flattestAxes(truths.flat());
    const estimates = members.map((path) => rowsFrom(path, 4));
    const ranges = [across, up].map((axis) => rangeOf([...truths, ...estimates].flat(), axis));
    const sides = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
    const perPixel = 1.1 * Math.max(...ranges.map(([low, high], i) => (high - low) / sides[i]), 1e-5);
    const [xRange, yRange] = ranges.map(([low, high], i) => [-1, 1].map((sign) => (low + high + sign * perPixel * sides[i]) / 2));
    const figure = add(gallery, "figure");
    const plot = new Plot(figure, label, width, height, xRange, yRange);
    const placeOf = (row) => [row[across], row[up]];
    for (const truth of truths) plot.line(truth, placeOf, "reference", 4);
    // The first method lies on top.
    for (let i = members.length - 1; i >= 0; --i) plot.line(estimates[i], placeOf, colourOf(members[i].method), 1.2);
    add(figure, "figcaption", {}, label);
  }
}

function showTables() {
  for (const {title, note, textColumns, rows} of report.tables) {
    const section = add(document.querySelector("main"), "section");
    byId("paths").before(section);
    add(section, "h2", {}, title);
    if (note) add(section, "p", {class: "note"}, note);
    const table = add(add(section, "div", {class: "wide"}), "table", {class: "figures"});
    rows.forEach((cells, index) => {
      const row = add(table, "tr");
      cells.forEach((cell, i) => {
        const [text, deviation] = i < textColumns ? [cell] : cell.split(" ± ");
        const element = add(row, index === 0 ? "th" : "td", i < textColumns ? {class: "text"} : {}, text);
        if (deviation) add(element, "small", {}, ` ± ${deviation}`);
      });
    });
  }
}

showTitles();
showTables();
showComparison();
showPaths();
