// Unpacks what report.cc wrote.

function unpack(text, ArrayType) {
  return new ArrayType(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

function rowsOf(text, columns) {
  const values = unpack(text, Float32Array);
  return Array.from({length: values.length / columns.length}, (_, row) =>
    Object.fromEntries(columns.map((name, i) => [name, values[row * columns.length + i]])));
}

const STATES = ["tracked", "predicted", "lost"];
const estimate = rowsOf(report.estimate, ["time", "x", "y", "z"]);
const pairs = rowsOf(report.pairs, ["time", "x", "y", "z", "error"]);
const frames = rowsOf(report.frames, ["time", "state", "map", "inliers", "moving", "cpu"]);
