"use strict";
// Names reach the page only through textContent, so none is ever read as markup.

const SHAPES = [
  "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", "M-4-4h8v8h-8z", "M0-5l5 9h-10z", "M0-5.5l5.5 5.5l-5.5 5.5l-5.5-5.5z",
  "M0 5l5-9h-10z", "M-5 0l9-5v10z", "M5 0l-9-5v10z", "M-5 0h10M0-5v10", "M-4-4l8 8M4-4l-8 8",
];
const DOT = "M-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0";
const tip = document.getElementById("tip");

function add(parent, tag, attributes = {}, text = "") {
  const isHtml = ["div", "p", "button"].includes(tag);
  const element = isHtml ? document.createElement(tag) : document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function axis(values, from, to, leastStep) {
  let low = Math.min(...values), high = Math.max(...values);
  const margin = 0.04 * (high - low) || leastStep || 0.05 * Math.abs(low) || 1;
  low -= margin;
  high += margin;
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = Math.max(leastStep, power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= 8));
  const ticks = Array.from({ length: 9 }, (_, k) => (Math.ceil(low / step) + k) * step).filter((tick) => tick <= high);
  return { ticks, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

const plain = (value) => String(Number(value.toPrecision(10)));

function marker(parent, series, attributes = {}) {
  const d = series.shape < 0 ? DOT : SHAPES[series.shape % SHAPES.length];
  const fill = series.shape < 0 ? series.colour : "none";
  return add(parent, "path", { d, fill, stroke: series.colour, "stroke-width": 1.5, ...attributes });
}

function drawFront(chart, data) {
  const box = chart.querySelector(".front"), points = data.series.flatMap((series) => series.points);
  if (!points.length) return add(box, "p", { class: "caption" }, "No run found a tree.");
  const svg = add(box, "svg", { viewBox: "0 0 620 340", role: "group", "aria-label": `cost against ${data.objective}` });
  const x = axis(points.map((point) => point[0]), 75, 610, 1), y = axis(points.map((point) => point[1]), 300, 10, 0);
  for (const tick of x.ticks) add(svg, "text", { x: x.at(tick), y: 316, "text-anchor": "middle" }, plain(tick));
  for (const tick of y.ticks) {
    add(svg, "path", { d: `M75 ${y.at(tick)}H610`, stroke: "#e6e6e6" });
    add(svg, "text", { x: 69, y: y.at(tick) + 4, "text-anchor": "end" }, plain(tick));
  }
  add(svg, "path", { d: "M75 10V300H610", fill: "none", stroke: "#333" });
  add(svg, "text", { x: 342, y: 335, "text-anchor": "middle" }, data.objective);
  add(svg, "text", { transform: "translate(12 155) rotate(-90)", "text-anchor": "middle" }, "cost");
  const targets = [];
  followPointer(svg, targets);
  const legend = add(box, "div", { class: "legend" });
  for (const series of data.series) {
    const group = add(svg, "g"), button = add(legend, "button", { "aria-pressed": true });
    marker(add(button, "svg", { viewBox: "-7 -7 14 14" }), series);
    button.append(series.name);
    button.onclick = () => {
      const shown = button.getAttribute("aria-pressed") !== "true";
      button.setAttribute("aria-pressed", shown);
      group.style.display = shown ? "" : "none";
    };
    if (series.shape < 0 && series.points.length) {
      const steps = series.points.map(([d, c], k) => (k ? `H${x.at(d)}V${y.at(c)}` : `M${x.at(d)} ${y.at(c)}`));
      add(group, "path", { d: steps.join(""), fill: "none", stroke: series.colour });
    }
    for (const point of series.points) {
      const transform = `translate(${x.at(point[0])} ${y.at(point[1])})`;
      const element = marker(group, series, { transform, class: "point", tabindex: 0 });
      targets.push({ group, x: x.at(point[0]), y: y.at(point[1]), point, ...actions(element, chart, data, series, point) });
    }
  }
  // Open on a tree a third of the way along the best front that has any: the two ends say least.
  const drawn = targets.filter((target) => target.point[3] >= 0), best = drawn.filter((each) => each.group === drawn[0].group);
  best[Math.floor(best.length / 3)]?.choose();
}

// Markers overlap, so the pointer means the nearest one, not the one on top.
function followPointer(svg, targets) {
  const nearest = (event) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const distance = (target) => Math.hypot(target.x - at.x, target.y - at.y);
    const near = targets.filter((target) => target.group.style.display !== "none" && distance(target) < 14);
    return near.reverse().sort((a, b) => distance(a) - distance(b))[0];
  };
  svg.onmousemove = (event) => {
    const target = nearest(event);
    svg.style.cursor = target ? "pointer" : "";
    tip.hidden = !target;
    target?.describe();
  };
  svg.onmouseleave = () => (tip.hidden = true);
  svg.onclick = (event) => nearest(event)?.choose();
}

function actions(element, chart, data, series, [diameter, cost, proven, tree]) {
  const best = data.series[0].points.findLast((point) => point[0] <= diameter)?.[1];
  const gap = proven ? ", proven" : best > 0 && cost > best ? `, ${(100 * (cost / best - 1)).toPrecision(3)}% over` : "";
  const description = `${series.name}\n${data.objective} ${diameter}, cost ${plain(cost)}${gap}`;
  element.setAttribute("aria-label", description);
  const describe = () => {
    const place = element.getBoundingClientRect();
    Object.assign(tip, { textContent: description, hidden: false });
    Object.assign(tip.style, { left: `${place.right + 8}px`, top: `${place.top - 48}px` });
  };
  const choose = () => {
    chart.querySelector(".chosen")?.classList.remove("chosen");
    element.classList.add("chosen");
    drawTree(chart.querySelector(".tree"), data, tree, description.replace("\n", ": "));
  };
  element.addEventListener("focus", describe);
  element.addEventListener("blur", () => (tip.hidden = true));
  element.addEventListener("keydown", (event) => event.key === "Enter" && choose());
  return { describe, choose };
}

async function drawTree(box, data, number, description) {
  const bytes = Uint8Array.from(atob(data.trees), (character) => character.charCodeAt(0));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const parent = new Int16Array(await new Response(unpacked).arrayBuffer()).slice(number * data.n).slice(0, data.n);
  box.replaceChildren();
  if (number < 0) return add(box, "p", { class: "caption" }, `${description}. This tree is not in the page.`);
  const { order, above } = fromCentre(parent, data.roots), positions = data.positions ?? radial(order, above);
  const [xs, ys] = [0, 1].map((k) => positions.map((position) => position[k]));
  const left = Math.min(...xs), top = Math.max(...ys), width = Math.max(...xs) - left, height = top - Math.min(...ys);
  const scale = 320 / (Math.max(width, height) || 1);
  const at = (v) => [190 + (xs[v] - left - width / 2) * scale, 175 + (top - ys[v] - height / 2) * scale];
  const svg = add(box, "svg", { viewBox: "0 0 380 350" });
  const edges = order.slice(1).filter((v) => !data.roots.includes(v)).map((v) => `M${at(v)}L${at(above[v])}`);
  add(svg, "path", { d: edges.join(""), stroke: "#0072B2", class: "edges" });
  for (const v of order) {
    const [cx, cy] = at(v), name = data.labels?.[v] ?? String(v);
    const look = v === order[0] || data.roots.includes(v) ? { r: 4.5, fill: "#D55E00" } : { r: Math.min(3, 22 / Math.sqrt(data.n)) };
    add(add(svg, "circle", { cx, cy, ...look }), "title", {}, name);
    if (data.labels && data.n <= 30) add(svg, "text", { x: cx, y: cy - 5, "text-anchor": "middle", "font-size": 9 }, name);
  }
  add(box, "p", { class: "caption" }, description);
}

// Further roots are laid out as children of the first.
function fromCentre(parent, roots) {
  for (const root of roots.slice(1)) parent[root] = roots[0];
  const neighbours = Array.from(parent, () => []);
  parent.forEach((above, v) => above >= 0 && neighbours[v].push(above) && neighbours[above].push(v));
  const search = (root) => {
    const order = [root], above = [];
    for (const v of order) for (const w of neighbours[v]) if (w !== above[v]) above[order[order.length] = w] = v;
    return { order, above };
  };
  if (roots.length) return search(roots[0]);
  const { order, above } = search(search(0).order.at(-1)), path = [order.at(-1)];
  while (path.at(-1) !== order[0]) path.push(above[path.at(-1)]);
  return search(path[path.length >> 1]);
}

// Depth is the radius, and each subtree gets an angle in proportion to its leaves.
function radial(order, above) {
  const [leaves, depth, start, used] = [0, 1, 2, 3].map(() => new Float64Array(order.length));
  for (const v of order.slice(1).reverse()) leaves[above[v]] += leaves[v] ||= 1;
  for (const v of order.slice(1)) {
    depth[v] = depth[above[v]] + 1;
    start[v] = start[above[v]] + used[above[v]];
    used[above[v]] += leaves[v];
  }
  return order.map((_, v) => {
    const angle = (2 * Math.PI * (start[v] + leaves[v] / 2)) / (leaves[order[0]] || 1);
    return [depth[v] * Math.cos(angle), depth[v] * Math.sin(angle)];
  });
}

for (const chart of document.querySelectorAll(".chart")) drawFront(chart, JSON.parse(chart.querySelector("script").text));
