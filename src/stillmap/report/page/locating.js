// Fills the page of `stillmap locate query`.

const {summary, places, views, rows} = report;

function showFigures() {
  const {method, graph, true_masks: hasTrueMasks} = summary.configuration;
  report.subtitle = `Stillmap ${summary.version}, ${method} on ${graph}${hasTrueMasks ? ", given true masks" : ""}`;
  const scored = (name, key) =>
    summary[key] === null ? [] : [[name, `${summary[key].toFixed(2)}; by chance ${summary[`${key}_by_chance`].toFixed(2)}`]];
  const readable = summary.frames - summary.unreadable;
  showHeader([["Queries", summary.frames], ["Unknown", summary.unknown], ["Places", places.length],
              ["Objects", summary.graph.objects], ...scored("Exact", "exact"), ...scored("Within a hop", "within_one_hop")],
             rows.length < readable ? [`This page shows ${rows.length} of the queries. places.csv has all.`] : []);
}

// From above if all places have positions in one frame, and else in rows that wind to and fro.
function layOut() {
  if (places.every((place) => "x" in place && place.map_id === places[0].map_id)) {
    const [across, along] = flattestAxes(places);
    return {isMetric: true, spots: places.map((place) => [place[across], place[along]])};
  }
  const columns = Math.ceil(Math.sqrt(1.4 * places.length));
  const spots = places.map((_, i) => {
    const [row, column] = [Math.floor(i / columns), i % columns];
    return [row % 2 === 0 ? column : columns - 1 - column, -row];
  });
  return {isMetric: false, spots};
}

function addRing(plot, id, colour, radius) {
  const ring = add(plot.svg, "circle", {id, r: radius, style: `fill: none; stroke: var(--${colour}); stroke-width: 3`});
  return (spot) => {
    ring.style.display = spot ? "" : "none";
    if (!spot) return;
    ring.setAttribute("cx", plot.x(spot[0]));
    ring.setAttribute("cy", plot.y(spot[1]));
  };
}

function showGraph() {
  const {isMetric, spots} = layOut();
  const plot = Plot.ofPlane(byId("graph"), "The graph", 560, 400, [rangeOf(spots, 0), rangeOf(spots, 1)]);
  if (!isMetric) plot.svg.replaceChildren();
  const point = (place) => `${plot.x(spots[place][0]).toFixed(1)},${plot.y(spots[place][1]).toFixed(1)}`;
  const edges = places.flatMap(({neighbours}, i) => neighbours.filter((j) => j > i).map((j) => `M${point(i)}L${point(j)}`));
  add(plot.svg, "path", {class: "line", d: edges.join(""), style: "stroke: var(--elsewhere)"});
  spots.forEach(([x, y], i) => plot.dot(x, y, "reference", `Place ${i}`));
  const [ringTruth, ringAnswer] = [addRing(plot, "truth", "tracked", 12), addRing(plot, "answer", "estimate", 8)];
  addLegend(byId("graph"), [["estimate", "Answer"], ...(summary.exact === null ? [] : [["tracked", "Truth"]])]);
  add(byId("graph"), "p", {class: "note"}, isMetric ? "In metres." : "In the order of their numbers, and not to scale.");
  return (row) => {
    ringTruth(spots[row.truth]);
    ringAnswer(row.known && spots[row.place]);
  };
}

function showCourse() {
  const [first, last] = rangeOf(rows, "frame");
  const plot = new Plot(byId("course"), "Place by frame", 560, 400, [first - 1, last + 1], [-1, places.length], 8);
  for (const {frame, known, place, truth} of rows) {
    plot.dot(frame, place, !known ? "reference" : truth === null || truth === place ? "estimate" : "lost", `Frame ${frame}`);
  }
  addLegend(byId("course"), [["estimate", "Answer"], ...(summary.exact === null ? [] : [["lost", "Not the nearest"]]),
                             ["reference", "Unknown, at its likeliest place"]]);
  const ring = addRing(plot, "now", "ink", 8);
  return (row) => ring([row.frame, row.place]);
}

function showPair({frame, known, place, view, probability, truth, image}) {
  byId("query").src = `data:image/jpeg;base64,${image}`;
  byId("match").src = `data:image/jpeg;base64,${views[view]}`;
  byId("match").style.opacity = known ? 1 : 0.35;
  byId("query-caption").textContent = `Frame ${frame}${truth === null ? "" : `, truly at place ${truth}`}`;
  byId("match-caption").textContent =
    `${known ? `Place ${place}` : "Unknown"}, with probability ${probability.toFixed(2)}${known ? "" : `. Place ${place} is the likeliest`}`;
}

showFigures();
const shows = [showPair, showGraph(), showCourse()];
const slider = byId("slider");
slider.max = rows.length - 1;
slider.addEventListener("input", () => shows.forEach((show) => show(rows[slider.value])));
if (rows.length > 0) slider.dispatchEvent(new Event("input"));
