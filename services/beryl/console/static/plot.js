// Plots lines against time on a canvas.

import { clock } from "./format.js";

const EDGE = { left: 10, right: 58, top: 24, bottom: 20 };

// Each line has a name, a colour variable, [time, value] points, and a style: line, steps or dots.
export function plot(canvas, lines, { start, end, label, floor }) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const colour = (name) => getComputedStyle(canvas).getPropertyValue(`--${name}`);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  const values = lines.flatMap((line) => line.points.map((point) => point[1])).filter((each) => each !== null);
  if (!values.length) return;
  let [low, high] = [floor ?? Math.min(...values), Math.max(...values)];
  const margin = (high - low || Math.abs(high) / 10 || 1) * 0.12;
  [low, high] = [floor ?? low - margin, high + margin];
  const right = width - EDGE.right;
  const x = (time) => EDGE.left + (Math.max(time - start, 0) / (end - start)) * (right - EDGE.left);
  const y = (value) => height - EDGE.bottom - ((value - low) / (high - low)) * (height - EDGE.top - EDGE.bottom);

  for (const share of [0, 1 / 3, 2 / 3, 1]) {
    const value = low + (high - low) * share;
    pen.fillStyle = colour("line");
    pen.fillRect(EDGE.left, Math.round(y(value)), right - EDGE.left, 1);
    pen.fillStyle = colour("dim");
    pen.fillText(label(value), right + 6, y(value) + 4);
  }
  pen.fillText(clock(start), EDGE.left, height - 6);
  pen.fillText(clock(end), right - pen.measureText(clock(end)).width, height - 6);

  let legend = EDGE.left;
  for (const { name, tint, points, style } of lines) {
    pen.fillStyle = pen.strokeStyle = colour(tint);
    pen.fillText(name, legend, 15);
    legend += pen.measureText(name).width + 14;
    pen.lineWidth = 1.5;
    pen.beginPath();
    points.forEach(([time, value], index) => {
      if (value === null) return;
      if (style === "dots") return pen.fillRect(x(time) - 2, y(value) - 2, 4, 4);
      const isJoined = index > 0 && points[index - 1][1] !== null;
      pen[isJoined ? "lineTo" : "moveTo"](x(time), y(value));
      if (style === "steps") pen.lineTo(x(points[index + 1]?.[0] ?? end), y(value));
    });
    pen.stroke();
  }
}
