// Draws the report's map, and the curve of the site that is chosen on it. Names are only ever set as text.
(() => {
  const data = JSON.parse(document.getElementById("map-data").textContent);
  const part = (name) => document.getElementById(`map-${name}`);
  const unpack = (text, Kind) => new Kind(Uint8Array.from(atob(text), (each) => each.charCodeAt(0)).buffer);
  const [across, up] = [data.longitude, data.latitude].map((each) => unpack(each, Float64Array));
  const layers = data.layers.map((each) => ({ ...each, values: unpack(each.values, Float32Array) }));
  const rates = unpack(data.rates, Uint16Array);
  const canvas = part("canvas"), pen = canvas.getContext("2d"), chart = part("curve");
  const [left, right, top, bottom] = [96, canvas.width - 16, 16, canvas.height - 64];
  const short = (value) => (value && Math.abs(value) < 1e-3 ? value.toExponential(2) : `${+value.toPrecision(3)}`);
  const ends = (values) => values.reduce(([a, b], v) => (v === v ? [Math.min(a, v), Math.max(b, v)] : [a, b]), [1e9, -1e9]);
  const [[west, east], [south, north]] = [ends(across), ends(up)];
  const squeeze = Math.max(Math.cos(((south + north) / 2) * (Math.PI / 180)), 0.1);
  const span = Math.max(((east - west) * squeeze) / (right - left), (north - south) / (bottom - top)) || 1e-4;
  const whole = { x: (west + east) / 2, y: (south + north) / 2, scale: (data.cell ? 0.92 : 0.8) / span };
  let view = { ...whole }, chosen = data.first, drag = null;
  const x = (longitude) => (left + right) / 2 + (longitude - view.x) * squeeze * view.scale;
  const y = (latitude) => (top + bottom) / 2 - (latitude - view.y) * view.scale;

  function ticks(low, high) {
    const power = 10 ** Math.floor(Math.log10((high - low) / 3));
    const step = power * [1, 2, 5, 10].find((each) => (high - low) / (each * power) <= 6), found = [];
    for (let n = Math.ceil(low / step); n * step <= high; n++) found.push(+(n * step).toPrecision(10));
    return found;
  }

  function colour(layer, value) {
    if (!Number.isFinite(value)) return value > 0 ? data.beyond : data.none;
    const at = layer.logarithmic ? (each) => Math.log(Math.max(each, layer.low)) : (each) => each;
    const share = (at(value) - at(layer.low)) / (at(layer.high) - at(layer.low));
    return data.colours[Math.round(Math.min(Math.max(share, 0), 1) * (data.colours.length - 1))];
  }

  function drawMap() {
    const layer = layers[part("layer").selectedIndex], radius = Math.min(Math.max(220 / Math.sqrt(across.length), 1.5), 11);
    pen.reset();
    Object.assign(pen, { font: "22px sans-serif", fillStyle: "#565e68", strokeStyle: "#d5d9de", textAlign: "center" });
    const [wide, high] = [(right - left) / squeeze, bottom - top].map((pixels) => pixels / view.scale / 2);
    for (const each of ticks(view.x - wide, view.x + wide)) {
      pen.strokeRect(x(each), top, 0, bottom - top);
      pen.fillText(`${each}°`, x(each), bottom + 30);
    }
    pen.textAlign = "right";
    for (const each of ticks(view.y - high, view.y + high)) {
      pen.strokeRect(left, y(each), right - left, 0);
      pen.fillText(`${each}°`, left - 8, y(each) + 8);
    }
    pen.strokeStyle = "#1b1f24";
    pen.rect(left, top, right - left, bottom - top);
    pen.stroke();
    pen.clip();
    const circle = (site, size) => (pen.beginPath(), pen.arc(x(across[site]), y(up[site]), size, 0, 7));
    const [width, height] = data.cell ? [data.cell[0] * squeeze, data.cell[1]].map((each) => each * view.scale + 1) : [];
    layer.values.forEach((value, site) => {
      pen.fillStyle = colour(layer, value);
      if (data.cell) return pen.fillRect(x(across[site]) - width / 2, y(up[site]) - height / 2, width, height);
      circle(site, radius);
      pen.fill();
      if (radius > 5) pen.stroke();
    });
    for (const [style, line] of [["#fff", 8], ["#0b5c8f", 4]]) {
      Object.assign(pen, { strokeStyle: style, lineWidth: line });
      circle(chosen, 17);
      pen.stroke();
    }
    const middle = layer.logarithmic ? Math.sqrt(layer.low * layer.high) : (layer.low + layer.high) / 2;
    const labels = [(layer.logarithmic ? "≤ " : "") + short(layer.low), short(middle), short(layer.high)];
    labels.forEach((text, at) => (part("scale").children[at].textContent = text));
  }

  function add(tag, attributes, text = "") {
    const element = document.createElementNS(chart.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    chart.append(element);
  }

  function drawCurve() {
    // A rate is kept as a whole number: -1000 log10(rate) + 10000. The largest stands for no fit.
    const count = data.steps.length, at = data.logarithmic ? Math.log : (each) => each;
    const logs = data.lines.map((_, line) => {
      const start = (chosen * data.lines.length + line) * count;
      return Array.from(rates.subarray(start, start + count), (each) => (each === 65535 ? NaN : 10 - each / 1000));
    });
    const [first, last] = [data.steps[0], data.steps[count - 1]], [least, most] = data.decades;
    const cx = (step) => 58 + (290 * (at(step) - at(first))) / (at(last) - at(first));
    const cy = (log) => 10 + (220 * (most - log)) / (most - least);
    chart.replaceChildren();
    for (let log = least; log <= most; log++) {
      add("path", { d: `M58 ${cy(log)}H348`, stroke: "#d5d9de" });
      add("text", { x: 53, y: cy(log) + 4, "text-anchor": "end" }, `1e${log}`);
    }
    for (const step of data.logarithmic ? data.steps.filter((_, n) => n % 3 === 0) : ticks(first, last)) {
      add("path", { d: `M${cx(step)} 10V230`, stroke: "#d5d9de" });
      add("text", { x: cx(step), y: 246, "text-anchor": "middle" }, short(step));
    }
    for (const period of data.periods.filter((each) => -Math.log10(each) > least && -Math.log10(each) < most)) {
      add("path", { d: `M58 ${cy(-Math.log10(period))}H348`, stroke: "#565e68", "stroke-dasharray": "4 3" });
      add("text", { x: 62, y: cy(-Math.log10(period)) + 12 }, `${period} years`);
    }
    add("text", { x: 203, y: 266, "text-anchor": "middle" }, data.across);
    add("text", { transform: "translate(12 120) rotate(-90)", "text-anchor": "middle" }, "Rate of exceedance (1/year)");
    let drawn = false;
    logs.forEach((line, number) => {
      const stroke = ["#0b5c8f", "#d55e00", "#009e73", "#cc79a7"][number % 4];
      const points = line.flatMap((log, n) => (log >= least && log <= most ? [[cx(data.steps[n]), cy(log)]] : []));
      add("polyline", { points: points.join(" "), stroke, fill: "none", "stroke-width": 2 });
      for (const [px, py] of points) add("circle", { cx: px, cy: py, r: 2.5, fill: stroke });
      if (data.lines[number]) add("text", { x: 62, y: 224 - 14 * number, fill: stroke }, data.lines[number]);
      drawn ||= points.length > 0;
    });
    if (!drawn) add("text", { x: 203, y: 110, "text-anchor": "middle" }, "No rate within this range");

    const place = `${+across[chosen].toFixed(5)}°, ${+up[chosen].toFixed(5)}°`;
    part("name").textContent = data.names?.[chosen] || `Site ${chosen}`;
    part("place").textContent = place;
    part("values").replaceChildren(
      ...layers.map((layer) => {
        const item = document.createElement("li"), value = layer.values[chosen];
        const words = Number.isFinite(value) ? short(value) : value > 0 ? "beyond the study or the curve" : "no value";
        item.textContent = `${layer.title}: ${words}`;
        return item;
      }),
    );
  }

  function choose(cost) {
    let least = Infinity, best = chosen;
    across.forEach((longitude, site) => {
      const own = cost(x(longitude), y(up[site]));
      if (own < least) [least, best] = [own, site];
    });
    chosen = best;
    drawMap();
    drawCurve();
  }

  function pointer(event) {
    const box = canvas.getBoundingClientRect(), ratio = canvas.width / box.width;
    return [(event.clientX - box.left) * ratio, (event.clientY - box.top) * ratio];
  }

  function zoom(factor) {
    const scale = Math.min(view.scale * factor, 1e6);
    view = scale > whole.scale && across[chosen] === across[chosen] ? { x: across[chosen], y: up[chosen], scale } : { ...whole };
    drawMap();
  }

  canvas.addEventListener("pointerdown", (event) => (drag = { from: pointer(event), view, moved: false }));
  canvas.addEventListener("pointermove", (event) => {
    if (!drag || !event.buttons) return;
    const [dx, dy] = pointer(event).map((each, axis) => each - drag.from[axis]);
    if (!(drag.moved ||= Math.hypot(dx, dy) > 8)) return;
    view = { ...view, x: drag.view.x - dx / squeeze / view.scale, y: drag.view.y + dy / view.scale };
    drawMap();
  });
  canvas.addEventListener("click", (event) => {
    const [px, py] = pointer(event);
    if (!drag?.moved) choose((sx, sy) => Math.hypot(sx - px, sy - py));
    drag = null;
  });
  canvas.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!way) return;
    event.preventDefault();
    const [px, py] = [x(across[chosen]), y(up[chosen])];
    choose((sx, sy) => {
      const ahead = (sx - px) * way[0] + (sy - py) * way[1];
      return ahead > 1e-6 ? 2 * Math.hypot(sx - px, sy - py) - ahead : Infinity;
    });
  });
  part("in").addEventListener("click", () => zoom(2));
  part("out").addEventListener("click", () => zoom(0.5));
  part("layer").addEventListener("change", drawMap);
  part("layer").append(...layers.map((layer) => new Option(layer.title)));
  part("scale").style.borderImageSource = `linear-gradient(to right, ${data.colours.join()})`;
  drawMap();
  drawCurve();
})();
