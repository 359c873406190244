// What all pages need. Text is only ever set as text.

const report = JSON.parse(document.getElementById("data").textContent);

const byId = (id) => document.getElementById(id);

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const element = document.createElementNS(space, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function rangeOf(rows, key) {
  let [low, high] = [Infinity, -Infinity];
  for (const row of rows) [low, high] = [Math.min(low, row[key]), Math.max(high, row[key])];
  return low <= high ? [low, high] : [0, 0];
}

function nearestInTime(rows, time) {
  return rows.reduce((a, b) => (Math.abs(b.time - time) < Math.abs(a.time - time) ? b : a));
}

// Splits rows where time jumps, so that no line is drawn across a stretch that has no data.
function stretchesOf(rows) {
  const steps = rows.slice(1).map((row, i) => row.time - rows[i].time).sort((a, b) => a - b);
  const longest = 5 * steps[steps.length >> 1];
  const stretches = [];
  rows.forEach((row, i) => {
    if (i === 0 || row.time - rows[i - 1].time > longest) stretches.push([]);
    stretches.at(-1).push(row);
  });
  return stretches;
}

function showTitles() {
  document.title = `Stillmap: ${report.title}`;
  byId("title").textContent = report.title;
  byId("subtitle").textContent = report.subtitle;
}

function showHeader(figures, warnings) {
  showTitles();
  for (const [name, value] of figures) {
    const card = add(byId("figures"), "div");
    add(card, "dt", {}, name);
    add(card, "dd", {}, value);
  }
  for (const warning of warnings) add(byId("warnings"), "li", {}, warning);
}

// Across, along and up. Where nothing says which way is up, it is the axis along which rows vary least.
function flattestAxes(rows) {
  const height = ([, , up]) => rangeOf(rows, up).reduce((low, high) => high - low);
  return [["x", "y", "z"], ["z", "x", "y"], ["y", "z", "x"]].reduce((a, b) => (height(b) < height(a) ? b : a));
}
