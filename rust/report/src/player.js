// Plays runs side by side, on one clock. Users' text goes in only as `textContent`.
// A node is [id, x, y, isVehicle, sent, held, head], and a frame is
// [endedMs, sender, isData, source, hearers, reachesConsumer].
const player = document.querySelector(".player");
const [button, slider, requestList] = ["button", "input", ".request"].map((it) => player.querySelector(it));
const MARGIN = 24;
const FRAME_COLOURS = ["#7b3294", "#d7301f"];
// In seconds: how long a frame stays in sight, a whole run plays, and a followed request plays.
const [AFTERGLOW, RUN_PLAYS, REQUEST_PLAYS] = [0.3, 30, 6];

class Run {
  constructor({ dataset }) {
    Object.assign(this, JSON.parse(dataset.snapshots), { name: dataset.name });
    this.followed = JSON.parse(dataset.followed);
    this.requests = new Map(this.followed?.requests.map((it) => [`${it.node} ${it.start_s}`, it]));
    this.byId = this.frames.map((nodes) => new Map(nodes.map((node) => [node[0], node])));
    const all = this.frames.flat();
    const extent = (pick, field) => all.reduce((most, node) => pick(most, node[field]), all[0]?.[field] ?? 0);
    [this.west, this.east, this.south, this.north] = [1, 2].flatMap((it) => [extent(Math.min, it), extent(Math.max, it)]);
    this.mostSent = Math.max(1, extent(Math.max, 4));
    // For each content, each step at which a node gains or loses it.
    this.changes = new Map();
    this.stores.forEach((nodes, step) => {
      for (const [node, contents] of nodes) {
        for (const it of contents) (this.changes.get(it) ?? this.changes.set(it, []).get(it)).push([step, node]);
      }
    });
  }

  // The last snapshot by then, and how far the time has gone towards the next.
  stepAt(time) {
    const exact = Math.min(Math.max(time / this.step_s - 1, 0), this.frames.length - 1);
    const step = Math.floor(exact + 1e-6);
    return [step, exact - step];
  }

  holders(content, step) {
    if (content === this.content) return new Set(this.frames[step].filter((it) => it[5] > 0).map((it) => it[0]));
    const nodes = new Set();
    for (const [at, node] of this.changes.get(content) ?? []) if (at <= step && !nodes.delete(node)) nodes.add(node);
    return new Set([...nodes].filter((it) => this.byId[step].has(it)));
  }

  storeOf(node, step) {
    const held = new Set();
    for (const nodes of this.stores.slice(0, step + 1)) {
      for (const it of nodes.find(([id]) => id === node)?.[1] ?? []) if (!held.delete(it)) held.add(it);
    }
    return [...held].sort((a, b) => a - b);
  }
}

class View {
  constructor(element, index) {
    [this.canvas, this.clock, this.story, this.store, this.limits, this.list] =
      ["canvas", "output", ".story", ".store", ".limits", "select"].map((it) => element.querySelector(it));
    this.pen = this.canvas.getContext("2d");
    this.list.append(...runs.map((run, at) => new Option(run.name, at, false, at === index)));
    this.list.onchange = () => (this.load(), listRequests(), draw());
    this.canvas.onclick = (event) => this.pick(event);
    this.load();
  }

  load() {
    const { west, east, south, north, roads, walls, thinned, followed } = (this.run = runs[this.list.value]);
    const scaleX = Math.min((900 - 2 * MARGIN) / (east - west || 1), (700 - 2 * MARGIN) / (north - south || 1));
    // A highway is stretched across, so that its lanes can be told apart.
    const scaleY = Math.max(scaleX, 70 / (north - south || 1));
    this.place = (x, y) => [MARGIN + (x - west) * scaleX, MARGIN + (north - y) * scaleY];
    const size = { width: Math.max(330, (east - west) * scaleX + 2 * MARGIN), height: (north - south) * scaleY + 2 * MARGIN + 12 };
    Object.assign(this.canvas, size);
    this.ground = Object.assign(document.createElement("canvas"), size);
    const pen = this.ground.getContext("2d");
    const driven = roads.length ? roads : this.run.frames.flat().map(([, x, y]) => [x, y, x + 1, y]);
    for (const [lines, strokeStyle, lineWidth] of [[driven, "#dcdcdc", 5], [walls, "#a8896c", 1]]) {
      Object.assign(pen, { strokeStyle, lineWidth, lineCap: "round" }).beginPath();
      for (const [x1, y1, x2, y2] of lines) (pen.moveTo(...this.place(x1, y1)), pen.lineTo(...this.place(x2, y2)));
      pen.stroke();
    }
    const unit = 10 ** Math.floor(Math.log10(150 / scaleX));
    const metres = [5, 2, 1].map((it) => it * unit).find((it) => it * scaleX <= 150);
    Object.assign(pen, { fillStyle: "#333", font: "13px sans-serif" }).fillRect(MARGIN, size.height - 12, metres * scaleX, 3);
    pen.fillText(`${metres} m${scaleY > scaleX ? ", along the road" : ""}`, MARGIN + metres * scaleX + 6, size.height - 6);
    const limits = [...(thinned ?? [])];
    if (followed?.requests.length < followed?.of) limits.push(`the frames of ${followed.requests.length} of ${followed.of} requests, drawn at random`);
    this.limits.textContent = limits.length ? `This map shows ${limits.join("; ")}. Every metric covers the whole run.` : "";
  }

  pick({ offsetX, offsetY }) {
    const zoom = this.canvas.width / this.canvas.clientWidth;
    const gap = ([, [x, y]]) => Math.hypot(x - offsetX * zoom, y - offsetY * zoom);
    const [nearest] = [...this.places].sort((a, b) => gap(a) - gap(b));
    picked = nearest && gap(nearest) < 25 ? nearest[0] : null;
    draw();
  }

  // One path for all shapes of a style keeps a thousand vehicles smooth.
  paint(items, trace, fill, stroke, lineWidth = 1) {
    const { pen } = this;
    pen.beginPath();
    items.forEach(trace);
    if (fill) Object.assign(pen, { fillStyle: fill }).fill();
    if (stroke) Object.assign(pen, { strokeStyle: stroke, lineWidth }).stroke();
  }

  circle(node, radius) {
    const [x, y] = this.places.get(node) ?? [];
    if (x !== undefined) (this.pen.moveTo(x + radius, y), this.pen.arc(x, y, radius, 0, 2 * Math.PI));
  }

  line(from, to) {
    const ends = [from, to].map((it) => this.places.get(it));
    if (ends.every(Boolean)) (this.pen.moveTo(...ends[0]), this.pen.lineTo(...ends[1]));
  }

  cross(node) {
    const [x, y] = this.places.get(node) ?? [];
    if (x !== undefined) for (const it of [-7, 7]) (this.pen.moveTo(x - 7, y + it), this.pen.lineTo(x + 7, y - it));
  }

  draw(time) {
    const { run, pen } = this;
    const [step, share] = run.stepAt(time);
    const [nodes, request] = [run.frames[step], run.requests.get(requestList.value)];
    this.places = new Map(nodes.map(([id, x, y]) => {
      const [, nextX, nextY] = run.byId[step + 1]?.get(id) ?? [id, x, y];
      return [id, this.place(x + (nextX - x) * share, y + (nextY - y) * share)];
    }));
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    pen.drawImage(this.ground, 0, 0);
    const senders = request ? [] : nodes.filter((it) => it[4] > 0);
    this.paint(senders, (it) => this.circle(it[0], 5 + 14 * Math.sqrt(it[4] / run.mostSent)), "#e6c30055");
    const members = nodes.filter((it) => it[6] !== null && it[6] !== it[0]);
    this.paint(members, (it) => this.line(it[0], it[6]), null, "#0072b2");
    this.paint(members, (it) => this.circle(it[6], 7.5), "#0072b2");
    const sent = this.drawFrames(time, request);
    const content = request?.content ?? run.content;
    const holders = run.holders(content, step);
    const shape = ([id, , , isVehicle]) => (isVehicle ? this.circle(id, 4) : pen.rect(...this.places.get(id).map((it) => it - 6), 12, 12));
    this.paint(nodes.filter((it) => !holders.has(it[0])), shape, "#fff", "#333");
    this.paint(nodes.filter((it) => holders.has(it[0])), shape, "#009e73", "#333");
    this.paint([request?.node], (it) => this.circle(it, 10), null, "#000", 2.5);
    this.paint([picked], (it) => this.circle(it, 8), null, "#009e73", 2.5);
    const isKnown = step < run.stores.length;
    const holding = `${holders.size}${run.thinned ? " of those shown" : ""} hold content ${content}`;
    this.clock.textContent = `${time.toFixed(request ? 3 : 1)} s${isKnown || content === run.content ? `, ${holding}` : ""}`;
    this.story.textContent = request ? `Request ${request.row}: ${request.outcome}, ${sent} of ${request.frames.length} frames so far. ${request.verdict}` : "";
    const held = () => run.storeOf(picked, step).join(", ") || "nothing";
    this.store.textContent = this.places.has(picked) && isKnown ? `At ${((step + 1) * run.step_s).toFixed(1)} s, node ${picked} holds: ${held()}.` : "";
  }

  // Returns how many frames it has drawn.
  drawFrames(time, followed) {
    const frames = [];
    for (const request of followed ? [followed] : this.run.requests.values()) {
      const age = (time - request.start_s) * 1e3;
      if (age < 0 || (!followed && time > request.end_s + AFTERGLOW)) continue;
      for (const it of request.frames) if (it[0] <= age && (followed || it[0] > age - AFTERGLOW * 1e3)) frames.push([...it, request.node]);
    }
    FRAME_COLOURS.forEach((colour, isData) => {
      const trace = ([, sender, , source, hearers, reachesConsumer, consumer]) => {
        this.line(source, sender);
        if (hearers === 0) this.cross(sender);
        if (isData && reachesConsumer) this.line(sender, consumer);
      };
      this.paint(frames.filter((it) => it[2] === isData), trace, null, colour, followed ? 1.5 + isData : 1);
    });
    return frames.length;
  }
}

const runs = [...player.querySelectorAll(".run")].map((it) => new Run(it));
const views = [...player.querySelectorAll(".view")].map((it, index) => new View(it, index));
let picked = null;
let lastTick = null;

function draw() {
  views.forEach((it) => it.draw(Number(slider.value)));
}

// Those that every run in view can show.
function listRequests() {
  const shared = [...views[0].run.requests].filter(([key]) => views.every((it) => it.run.requests.has(key)));
  const [chosen, outcomes] = [requestList.value, (key) => views.map((it) => it.run.requests.get(key).outcome).join(" / ")];
  requestList.length = 1;
  requestList.append(...shared.map(([key, it]) => new Option(`Request ${it.row} at ${it.start_s.toFixed(1)} s: ${outcomes(key)}`, key, false, key === chosen)));
  requestList.hidden = shared.length === 0;
  setSpan();
}

// The slider covers the followed request, or else the whole run.
function setSpan() {
  const requests = views.map((it) => it.run.requests.get(requestList.value)).filter(Boolean);
  const last = (it) => Math.max(it.end_s, it.start_s + (it.frames.at(-1)?.[0] ?? 0) / 1e3) + 0.001;
  const { frames, step_s } = runs[0];
  [slider.min, slider.max] = requests.length ? [requests[0].start_s, Math.max(...requests.map(last))] : [0, frames.length * step_s];
  if (requests.length) slider.value = slider.max;
}

function tick(now) {
  if (lastTick === null) return;
  const [from, to] = [Number(slider.min), Number(slider.max)];
  const next = Number(slider.value) + ((Math.max(now - lastTick, 0) / 1e3) * (to - from)) / (requestList.value ? REQUEST_PLAYS : RUN_PLAYS);
  [slider.value, lastTick] = [next > to ? from : next, now];
  draw();
  requestAnimationFrame(tick);
}

button.onclick = () => {
  lastTick = lastTick === null ? performance.now() : null;
  button.textContent = lastTick === null ? "Play" : "Pause";
  requestAnimationFrame(tick);
};
slider.oninput = draw;
requestList.onchange = () => (setSpan(), draw());
listRequests();
slider.value = (Math.floor(runs[0].frames.length / 2) + 1) * runs[0].step_s;
draw();
