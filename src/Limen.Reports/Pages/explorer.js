// Shows the solved game that the sliders point to. Every text goes in as text, and nothing is solved here.
"use strict";

const games = JSON.parse(document.getElementById("games").textContent);
const barNames = JSON.parse(document.getElementById("names").textContent);
const sliders = [...document.querySelectorAll(".sliders input")];
const plot = { left: 48, right: 354, top: 10, bottom: 140, width: 360, height: 164 };
const mostTicks = 9;

function html(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function table([header, ...rows]) {
  const line = (tag, cells) => html("tr", ...cells.map(cell => html(tag, cell)));
  const element = html("table", line("th", header), ...rows.map(cells => line("td", cells)));
  for (const row of element.rows) row.cells[0].className = "text";
  return element;
}

function firstValue(bars, index) {
  return bars.first + index * bars.width;
}

function label(bars, index) {
  const first = firstValue(bars, index);
  if (barNames.length > 0) return `${first}: ${barNames[index]}`;
  return bars.width === 1 ? `${first}` : `${first} to ${first + bars.width - 1}`;
}

function chart(bars, title) {
  const tallest = Math.max(...bars.heights, ...bars.ordinary) || 1;
  const step = (plot.right - plot.left) / bars.heights.length;
  const x = index => plot.left + (index + 0.5) * step;
  const y = height => plot.bottom - (plot.bottom - plot.top) * height / tallest;
  const text = (across, down, anchor, words) => shape("text", { x: across, y: down, "text-anchor": anchor }, words);
  const ticks = firstValue(bars, bars.heights.length) > 999 ? 3 : mostTicks;
  const barsPerTick = Math.ceil(bars.heights.length / ticks);

  const svg = shape("svg", { viewBox: `0 0 ${plot.width} ${plot.height}`, role: "img", "aria-label": title });
  for (const height of [0, tallest / 2, tallest]) {
    svg.append(shape("line", { x1: plot.left, x2: plot.right, y1: y(height), y2: y(height) }));
    svg.append(text(plot.left - 4, y(height) + 4, "end", `${Number(height.toPrecision(2))}`));
  }

  bars.heights.forEach((height, index) => {
    // Whatever is played at all gets a pixel.
    const pixels = height > 0 ? Math.max(1, plot.bottom - y(height)) : 0;
    const box = { x: x(index) - 0.4 * step, y: plot.bottom - pixels, width: 0.8 * step, height: pixels };
    svg.append(shape("rect", box, shape("title", {}, `${label(bars, index)}: ${height}`)));
    if (index % barsPerTick === 0) svg.append(text(x(index), plot.bottom + 17, "middle", `${firstValue(bars, index)}`));
  });
  bars.ordinary.forEach((height, index) =>
    svg.append(shape("circle", { cx: x(index), cy: y(height), r: Math.min(3.5, Math.max(1.2, step / 3)) })));
  return svg;
}

function showStrategy(player, bars) {
  const figure = document.getElementById(player);
  const heading = figure.querySelector("h3");
  figure.replaceChildren(heading, chart(bars, heading.textContent), html("figcaption", bars.remark));
  const rows = bars.heights.map((height, index) => [label(bars, index), `${height}`]);
  return html("div", table([[heading.textContent, "Probability"], ...rows]));
}

const ring = shape("circle", { id: "ring", r: 9 });

function show() {
  const game = games[sliders.reduce((index, slider) => index * (Number(slider.max) + 1) + slider.valueAsNumber, 0)];
  sliders.forEach((slider, axis) => {
    slider.nextElementSibling.value = game.values[axis];
    slider.setAttribute("aria-valuetext", game.values[axis]);
  });
  document.getElementById("summary").textContent = game.summary;
  document.getElementById("outcome").replaceChildren(table(game.outcome));
  document.getElementById("numbers").replaceChildren(
    showStrategy("defender", game.defender),
    showStrategy("spy", game.spy));
  if (game.place) {
    ring.setAttribute("cx", game.place[0]);
    ring.setAttribute("cy", game.place[1]);
  }
}

document.querySelector("#map svg")?.append(ring);
for (const slider of sliders) slider.addEventListener("input", show);
document.getElementById("explorer").hidden = false;
show();
