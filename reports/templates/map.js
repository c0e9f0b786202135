// A map on a canvas. While it is dragged or zoomed the last picture is moved, and it is drawn
// anew only once it rests, so that it stays smooth however much it holds.
const REST_MS = 120, ARROW_GAP = 70, MOST_LABELS = 150, MOST_ARROWS = 1500;

// Coordinates come as differences, x and y in turn.
function unpack(steps) {
  const xy = Float64Array.from(steps);
  for (let i = 2; i < xy.length; i++) xy[i] += xy[i - 2];
  return xy;
}

class PlanMap {
  constructor(root) {
    this.root = root;
    this.canvas = root.querySelector("canvas");
    this.pen = this.canvas.getContext("2d");
    Object.assign(this, JSON.parse(root.querySelector("script").textContent));
    for (const layer of this.layers) {
      layer.shown = true;
      layer.points = unpack(layer.points);
      layer.strokes.forEach(stroke => { stroke.lines = stroke.lines.map(unpack); });
    }
    this.listen();
    new ResizeObserver(() => this.fit()).observe(this.canvas.parentElement);
  }

  fit() {
    const frame = this.canvas.parentElement;
    [this.width, this.height] = [frame.clientWidth, frame.clientHeight];
    const scale = Math.min(this.width / this.size[0], this.height / this.size[1]);
    this.view = {scale, x: (this.width - scale * this.size[0]) / 2, y: (this.height - scale * this.size[1]) / 2};
    this.draw();
  }

  // Zoom about a point of the frame, and then shift.
  move(factor, x, y, right = 0, down = 0) {
    const old = this.view;
    const view = this.view = {
      scale: old.scale * factor, x: x + (old.x - x) * factor + right, y: y + (old.y - y) * factor + down,
    };
    const grown = view.scale / this.drawn.scale;
    const shift = [view.x - grown * this.drawn.x, view.y - grown * this.drawn.y];
    this.canvas.style.transform = `translate(${shift[0]}px, ${shift[1]}px) scale(${grown})`;
    this.showScale();
    this.drawSoon();
  }

  drawSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), REST_MS);
  }

  draw() {
    const {canvas, pen} = this, sharpness = window.devicePixelRatio || 1;
    [canvas.width, canvas.height] = [this.width * sharpness, this.height * sharpness];
    canvas.style.transform = "";
    pen.scale(sharpness, sharpness);
    pen.lineCap = pen.lineJoin = "round";
    this.drawn = this.view;
    this.marks = [];
    const layers = this.layers.filter(layer => layer.shown), arrows = [];
    layers.filter(layer => layer.style === "area").forEach(layer => this.shade(layer));
    for (const serving of [false, true]) {
      for (const layer of layers) {
        layer.strokes.filter(own => own.serving === serving).forEach(own => this.stroke(layer, own, arrows));
      }
    }
    layers.forEach(layer => this.findMarks(layer));
    if (arrows.length <= MOST_ARROWS) arrows.forEach(arrow => this.arrow(...arrow));
    this.drawMarks();
    this.showScale();
  }

  shade(layer) {
    const {pen, view} = this;
    Object.assign(pen, {fillStyle: layer.colour, globalAlpha: 0.12});
    for (const xy of layer.strokes.flatMap(stroke => stroke.lines)) {
      pen.beginPath();
      for (let i = 0; i < xy.length; i += 2) pen.lineTo(view.x + view.scale * xy[i], view.y + view.scale * xy[i + 1]);
      pen.fill();
    }
    pen.globalAlpha = 1;
  }

  // Legs out of sight are left out, and those shorter than a pixel are joined to the next.
  stroke(layer, {lines, width, opacity, directed}, arrows) {
    const {pen, view, width: right, height: bottom} = this;
    Object.assign(pen, {strokeStyle: layer.colour, lineWidth: width, globalAlpha: opacity});
    pen.beginPath();
    let untilArrow = ARROW_GAP / 2;
    for (const xy of lines) {
      let x = view.x + view.scale * xy[0], y = view.y + view.scale * xy[1], lifted = true;
      for (let i = 2; i < xy.length; i += 2) {
        const toX = view.x + view.scale * xy[i], toY = view.y + view.scale * xy[i + 1];
        const length = Math.hypot(toX - x, toY - y);
        if (length < 1.5 && i < xy.length - 2) continue;
        if (Math.max(x, toX) < 0 || Math.min(x, toX) > right || Math.max(y, toY) < 0 || Math.min(y, toY) > bottom) {
          lifted = true;
        } else {
          if (lifted) pen.moveTo(x, y);
          pen.lineTo(toX, toY);
          lifted = false;
          if (directed && (untilArrow -= length) < 0 && length > 6) {
            arrows.push([layer.colour, (x + toX) / 2, (y + toY) / 2, Math.atan2(toY - y, toX - x)]);
            untilArrow = ARROW_GAP;
          }
        }
        [x, y] = [toX, toY];
      }
    }
    pen.stroke();
    pen.globalAlpha = 1;
  }

  arrow(colour, x, y, angle) {
    const pen = this.pen;
    Object.assign(pen, {fillStyle: colour, strokeStyle: "#fff", lineWidth: 1});
    pen.beginPath();
    for (const turn of [0, 2.45, -2.45]) pen.lineTo(x + 6.5 * Math.cos(angle + turn), y + 6.5 * Math.sin(angle + turn));
    pen.closePath();
    pen.fill();
    pen.stroke();
  }

  findMarks(layer) {
    const view = this.view;
    layer.labels.forEach((label, at) => {
      const x = view.x + view.scale * layer.points[2 * at], y = view.y + view.scale * layer.points[2 * at + 1];
      if (x > 0 && x < this.width && y > 0 && y < this.height) this.marks.push({layer, label, x, y});
    });
  }

  // Names are written from the largest marks down, wherever there is still room.
  drawMarks() {
    const pen = this.pen, small = this.marks.length > 3000 ? 1 : this.marks.length > 500 ? 2 : 3.5;
    for (const {layer, x, y} of this.marks) {
      const radius = {base: 7, hub: 5.5}[layer.style] ?? small;
      pen.fillStyle = layer.colour;
      if (layer.style === "base" || radius < 2) {
        pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      } else {
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
      }
    }
    Object.assign(pen, {font: `12px ${getComputedStyle(this.root).fontFamily}`, strokeStyle: "#fff", lineWidth: 3, fillStyle: "#1d2329"});
    const taken = [], few = this.marks.length <= MOST_LABELS;
    const named = this.marks.filter(({layer}) => layer.prominent || (few && layer.style === "route"));
    for (const {label, ...mark} of named.reverse()) {
      // A name stands above its mark and to the right, unless the map's edge would cut it.
      const width = pen.measureText(label).width, fits = mark.x + 9 + width <= this.width;
      const x = fits ? mark.x + 9 : Math.max(0, mark.x - 9 - width), y = Math.max(12, mark.y - 7), end = x + width;
      if (taken.some(other => Math.abs(other.y - y) < 13 && x < other.end && other.x < end)) continue;
      taken.push({x, y, end});
      pen.strokeText(label, x, y);
      pen.fillText(label, x, y);
    }
  }

  // The longest round length that fits in 140 pixels.
  showScale() {
    const bar = this.root.querySelector(".scale");
    if (!bar) return;
    const most = 140 * this.perStep / this.view.scale, power = 10 ** Math.floor(Math.log10(most));
    const length = power * [5, 2, 1].find(times => times * power <= most * 1.000001);
    const [shown, unit] = this.unit === "m" && length >= 1000 ? [length / 1000, "km"] : [length, this.unit];
    bar.style.width = `${140 * length / most}px`;
    bar.textContent = `${shown.toLocaleString("en", {maximumSignificantDigits: 1})} ${unit}`.trim();
  }

  listen() {
    const frame = this.canvas.parentElement;
    const at = event => {
      const box = frame.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    let held = null;
    frame.addEventListener("wheel", event => {
      event.preventDefault();
      this.move(event.deltaY > 0 ? 0.8 : 1.25, ...at(event));
    }, {passive: false});
    frame.onpointerdown = event => { held = at(event); frame.setPointerCapture(event.pointerId); };
    frame.onpointerup = frame.onpointercancel = () => { held = null; };
    frame.onpointermove = event => {
      const [x, y] = at(event);
      if (held) {
        this.move(1, x, y, x - held[0], y - held[1]);
        held = [x, y];
      } else {
        const mark = this.marks.findLast(own => Math.abs(own.x - x) < 6 && Math.abs(own.y - y) < 6);
        frame.title = mark ? `${mark.label} (${mark.layer.name})` : "";
      }
    };
    for (const button of this.root.querySelectorAll("[data-zoom]")) {
      const factor = Number(button.dataset.zoom);
      button.onclick = () => factor ? this.move(factor, this.width / 2, this.height / 2) : this.fit();
    }
    const switches = [...this.root.querySelectorAll(".layers input")];
    const apply = () => {
      switches.forEach((input, layer) => { this.layers[layer].shown = input.checked; });
      this.drawSoon();
    };
    switches.forEach(input => { input.onchange = apply; });
    for (const button of this.root.querySelectorAll("[data-routes]")) {
      button.onclick = () => {
        switches.forEach((input, layer) => {
          if (this.layers[layer].style === "route") input.checked = button.dataset.routes === "all";
        });
        apply();
      };
    }
  }
}

document.querySelectorAll(".map").forEach(root => { root.map = new PlanMap(root); });
