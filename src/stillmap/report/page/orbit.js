// Draws points and paths in perspective. It uses no GPU, so it works in any browser.

class Orbit {
  // `axes` name the coordinates that are shown as x, y and up. `paths` have rows and a colour.
  constructor(canvas, cloud, paths, objects, axes) {
    Object.assign(this, {canvas, paths, objects, axes, spacing: cloud.spacing});
    this.places = unpack(cloud.places, Float32Array);
    this.colours = unpack(cloud.colours, Uint8Array);
    this.normals = unpack(cloud.normals, Int8Array);
    [canvas.width, canvas.height] = [800, 600];
    this.context = canvas.getContext("2d");
    this.image = this.context.createImageData(canvas.width, canvas.height);
    this.depths = new Float32Array(canvas.width * canvas.height);
    this.listen();
    this.reset();
    this.draw();
  }

  reset() {
    // A few stray points must not push the rest into the distance.
    const ranges = this.axes.map((axis, i) => {
      const sorted = this.places.filter((_, k) => k % 3 === i).sort();
      const trim = Math.floor(sorted.length / 100);
      const kept = sorted.length > 0 ? [sorted[trim], sorted.at(-1 - trim)] : [];
      const ends = [...kept, ...rangeOf(this.paths.flatMap((path) => path.rows), axis)];
      return [Math.min(...ends), Math.max(...ends)];
    });
    this.target = ranges.map(([low, high]) => (low + high) / 2);
    this.distance = 1.15 * Math.max(Math.hypot(...ranges.map(([low, high]) => high - low)), 0.1);
    [this.yaw, this.pitch] = [0.25, 0.85];
  }

  listen() {
    const on = (type, handle) => this.canvas.addEventListener(type, (event) => {
      if (handle(event) === false) return;
      event.preventDefault();
      this.pending ??= requestAnimationFrame(() => this.draw());
    }, {passive: false});
    this.canvas.addEventListener("pointerdown", (event) => this.canvas.setPointerCapture(event.pointerId));
    on("pointermove", ({buttons, shiftKey, movementX, movementY}) => {
      if (buttons === 0) return false;
      return shiftKey || buttons > 1 ? this.pan(movementX, movementY) : this.turn(movementX, movementY);
    });
    on("wheel", (event) => (this.distance *= Math.exp(Math.sign(event.deltaY) * 0.12)));
    on("dblclick", () => this.reset());
    on("contextmenu", () => true);
    on("keydown", ({key}) => {
      const step = {ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20]}[key];
      if (step) return this.turn(...step);
      return key === "+" || key === "-" ? (this.distance *= key === "+" ? 0.85 : 1 / 0.85) : false;
    });
  }

  turn(across, down) {
    this.yaw -= across / 150;
    this.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.pitch + down / 150));
  }

  pan(across, down) {
    const {right, up} = this.basis();
    const scale = this.distance / this.canvas.clientWidth;
    this.target = this.target.map((value, i) => value + scale * (down * up[i] - across * right[i]));
  }

  basis() {
    const [cy, sy, cp, sp] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.pitch), Math.sin(this.pitch)];
    const forward = [cy * cp, sy * cp, -sp];
    const eye = this.target.map((value, i) => value - this.distance * forward[i]);
    return {forward, eye, right: [sy, -cy, 0], up: [cy * sp, sy * sp, cp]};
  }

  draw() {
    this.pending = null;
    const {width, height} = this.canvas;
    const {forward, eye, right, up} = this.basis();
    const pixels = new Uint32Array(this.image.data.buffer).fill(0xff2a1f19);
    const {depths, places, colours, normals} = this;
    depths.fill(Infinity);
    const splat = (x, y, z, metres, least, colour) => {
      const depth = x * forward[0] + y * forward[1] + z * forward[2];
      if (depth < this.distance / 100) return;
      const scale = width / depth;
      const side = Math.min(Math.max(Math.ceil(metres * scale), least), 60);
      const left = Math.round(width / 2 + scale * (x * right[0] + y * right[1]) - side / 2);
      const top = Math.round(height / 2 - scale * (x * up[0] + y * up[1] + z * up[2]) - side / 2);
      for (let row = Math.max(top, 0); row < Math.min(top + side, height); ++row) {
        for (let column = Math.max(left, 0); column < Math.min(left + side, width); ++column) {
          const at = row * width + column;
          if (depth >= depths[at]) continue;
          depths[at] = depth;
          pixels[at] = colour;
        }
      }
    };
    for (let i = 0; i < places.length; i += 3) {
      const x = places[i] - eye[0], y = places[i + 1] - eye[1], z = places[i + 2] - eye[2];
      // Walls and ceilings that face away are left out, which opens the rooms to view.
      if (normals.length > 0 && x * normals[i] + y * normals[i + 1] + z * normals[i + 2] > 0) continue;
      splat(x, y, z, 1.2 * this.spacing, 2, 0xff000000 | colours[i + 2] << 16 | colours[i + 1] << 8 | colours[i]);
    }
    this.context.putImageData(this.image, 0, 0);
    for (const path of this.paths) this.drawPath(path, {forward, eye, right, up});
    for (const object of this.objects) this.drawObject(object, {forward, eye, right, up});
  }

  // Its place on the canvas, and the pixels in a metre there, which are negative behind the eye.
  project(row, {forward, eye, right, up}) {
    const {width, height} = this.canvas;
    const along = (axis) => this.axes.reduce((sum, name, i) => sum + (row[name] - eye[i]) * axis[i], 0);
    const scale = width / along(forward);
    return [width / 2 + scale * along(right), height / 2 - scale * along(up), scale];
  }

  drawObject(object, basis) {
    const {context} = this;
    const [x, y, scale] = this.project(object, basis);
    if (!(scale > 0)) return;
    Object.assign(context, {strokeStyle: "#ffa03c", lineWidth: object.isChosen ? 5 : 1.5, fillStyle: "white",
      font: "bold 16px system-ui, sans-serif", textAlign: "center"});
    context.beginPath();
    context.arc(x, y, scale * object.radius, 0, 2 * Math.PI);
    context.stroke();
    if (object.isChosen) context.fillText(object.name, x, y - scale * object.radius - 8);
  }

  drawPath({rows, colour}, basis) {
    const {context} = this;
    Object.assign(context, {strokeStyle: colour, lineWidth: 2.5, lineJoin: "round"});
    for (const stretch of stretchesOf(rows)) {
      context.beginPath();
      for (const row of stretch) {
        const [x, y, scale] = this.project(row, basis);
        if (scale > 0) {
          context.lineTo(x, y);
        } else {
          context.stroke();
          context.beginPath();
        }
      }
      context.stroke();
    }
  }
}
