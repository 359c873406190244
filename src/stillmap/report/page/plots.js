// Plots as SVG.

const MARGIN = {left: 52, right: 14, top: 8, bottom: 22};

function ticksOf([low, high], count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; ++i) ticks.push(+(i * step).toPrecision(9));
  return ticks;
}

class Plot {
  constructor(parent, label, width, height, xRange, yRange, yTicks = 4) {
    const scale = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
    Object.assign(this, {right: width - MARGIN.right, bottom: height - MARGIN.bottom});
    this.x = scale(xRange, MARGIN.left, this.right);
    this.y = scale(yRange, this.bottom, MARGIN.top);
    this.xAt = scale([MARGIN.left, this.right], ...xRange);
    this.svg = add(parent, "svg", {viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label});
    for (const tick of ticksOf(xRange, width / 70)) {
      const x = this.x(tick);
      add(this.svg, "line", {class: "grid", x1: x, x2: x, y1: MARGIN.top, y2: this.bottom});
      add(this.svg, "text", {x, y: height - 6, "text-anchor": "middle"}, tick);
    }
    for (const tick of yTicks > 0 ? ticksOf(yRange, yTicks) : []) {
      const y = this.y(tick);
      add(this.svg, "line", {class: "grid", x1: MARGIN.left, x2: this.right, y1: y, y2: y});
      add(this.svg, "text", {x: MARGIN.left - 6, y: y + 4, "text-anchor": "end"}, tick);
    }
  }

  // With one scale on both axes, and a margin around the ranges.
  static ofPlane(parent, label, width, height, ranges) {
    const room = [width - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom];
    const metresPerPixel = 1.1 * Math.max(1e-5, ...ranges.map(([low, high], i) => (high - low) / room[i]));
    const [xRange, yRange] = ranges.map(([low, high], i) =>
      [-1, 1].map((side) => (low + high + side * metresPerPixel * room[i]) / 2));
    return new Plot(parent, label, width, height, xRange, yRange, height / 70);
  }

  line(rows, placeOf, colour, width = 1.5) {
    const point = (row) => {
      const [x, y] = placeOf(row);
      return `${this.x(x).toFixed(1)},${this.y(y).toFixed(1)}`;
    };
    const d = stretchesOf(rows).map((stretch) => `M${stretch.map(point).join("L")}h0`).join("");
    add(this.svg, "path", {class: "line", d, style: `stroke: var(--${colour}); stroke-width: ${width}`});
  }

  dot(x, y, colour, title) {
    const dot = add(this.svg, "circle", {cx: this.x(x), cy: this.y(y), r: 4, style: `fill: var(--${colour})`});
    add(dot, "title", {}, title);
  }
}

function addLegend(parent, entries) {
  const legend = add(parent, "div", {class: "legend"});
  for (const [colour, name] of entries) {
    const entry = add(legend, "span");
    add(entry, "i", {style: `background: var(--${colour})`});
    entry.append(name);
  }
}

// The heading reads out the value under the pointer.
function addTimePlot(parent, id, label, timeRange, rows, valueOf) {
  const box = add(parent, "div", {id});
  const heading = add(box, "h3", {}, label);
  const top = rows.reduce((most, row) => Math.max(most, valueOf(row)), 0) * 1.05 || 1;
  const plot = new Plot(box, label, 1100, 130, timeRange, [0, top]);
  plot.line(rows, (row) => [row.time, valueOf(row)], "estimate");
  plot.svg.addEventListener("pointermove", (event) => {
    const {left, width} = plot.svg.getBoundingClientRect();
    const row = nearestInTime(rows, plot.xAt(((event.clientX - left) * 1100) / width));
    heading.textContent = `${label}: ${+valueOf(row).toPrecision(3)} at ${row.time.toFixed(2)}`;
  });
  plot.svg.addEventListener("pointerleave", () => (heading.textContent = label));
}
