// Shows values under the pointer, and offers each plot as a file. Text goes in as text, never as markup.
"use strict";

// The point of each series that lies nearest to x. Of many sample paths, only the nearest is shown.
function readCurves(data, x, y) {
  const distance = (point) => Math.abs(point[0] - x) + 1e-3 * Math.abs(point[1] - y);
  const nearest = (points) => points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
  const found = data.series.filter((series) => series.points.length).map((series) => ({ ...series, point: nearest(series.points) }));
  if (!found.length) return [];
  const away = ({ point }) => Math.hypot(point[0] - x, point[1] - y);
  const closest = found.reduce((best, entry) => (away(entry) < away(best) ? entry : best));
  const shown = found.filter((entry) => entry === closest || (entry.label !== closest.label && entry.point[2] === closest.point[2]));
  const lines = shown.map(({ label, color, point }) => ({ text: `${label}: ${point[3]}`, color, dot: point }));
  return [{ text: `${data.x} = ${closest.point[2]}` }, ...lines];
}

function readMap(data, x, y) {
  const [left, top, right, bottom] = data.frame;
  const index = (share, list) => Math.min(list.length - 1, Math.floor(share * list.length));
  const column = index((x - left) / (right - left), data.columns);
  const row = index((y - top) / (bottom - top), data.rows);
  const cell = data.cells[row * data.columns.length + column];
  return [{ text: `${data.x} = ${data.columns[column]}, ${data.y} = ${data.rows[row]}` }, { text: cell && `${data.label}: ${cell}` }];
}

for (const figure of document.querySelectorAll("figure")) {
  const svg = figure.querySelector("svg");
  const data = JSON.parse(figure.querySelector("script").textContent);
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  figure.querySelector("a").href = URL.createObjectURL(file);

  const dots = svg.appendChild(document.createElementNS(svg.namespaceURI, "g"));
  const tip = figure.appendChild(Object.assign(document.createElement("div"), { className: "tip", hidden: true }));
  const clear = () => {
    tip.hidden = true;
    tip.replaceChildren();
    dots.replaceChildren();
  };
  const show = (event) => {
    clear();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const [left, top, right, bottom] = data.frame;
    if (x < left || x > right || y < top || y > bottom) return;
    for (const { text, color, dot } of (data.series ? readCurves : readMap)(data, x, y)) {
      const line = tip.appendChild(document.createElement("div"));
      if (dot) {
        line.appendChild(document.createElement("i")).style.background = color;
        const circle = dots.appendChild(document.createElementNS(svg.namespaceURI, "circle"));
        const attributes = { cx: dot[0], cy: dot[1], r: 4, fill: color, stroke: "#fff" };
        for (const [name, value] of Object.entries(attributes)) circle.setAttribute(name, value);
      }
      line.append(text);
      tip.hidden = false;
    }
    const box = figure.getBoundingClientRect();
    tip.style.left = `${Math.max(0, Math.min(event.clientX - box.left + 14, box.width - tip.offsetWidth))}px`;
    tip.style.top = `${event.clientY - box.top + 16}px`;
  };
  svg.addEventListener("pointermove", show);
  svg.addEventListener("pointerdown", show);
  svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || clear());
}
