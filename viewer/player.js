// Plays a path, and plots its clearance and joint values. A "share" is a fraction of the path, from 0 to 1.
// Names come from users' files, so they only ever become textContent.

const data = JSON.parse(document.getElementById("data").textContent);
const UNTIMED_PLAY_S = 4; // A path with no times plays for this long.
const byId = (id) => document.getElementById(id);

function add(parent, tag, attributes = {}, text = "") {
  const isDrawn = tag === "svg" || parent instanceof SVGElement;
  const element = isDrawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// Plots curves, [{name, values}], with a value for each entry of shares. Returns a function that moves the cursor.
function plot(element, shares, curves, digits, least = Infinity) {
  const LEFT = 36, WIDTH = 264, HEIGHT = 120;
  const all = curves.flatMap((curve) => curve.values);
  const low = all.reduce((a, b) => Math.min(a, b), least), high = all.reduce((a, b) => Math.max(a, b), low + 1e-3);
  const y = (value) => 8 + (HEIGHT * (high - value)) / (high - low);
  element.replaceChildren();
  if (!all.length) return () => {};
  const svg = add(element, "svg", { viewBox: `0 0 ${LEFT + WIDTH + 2} ${HEIGHT + 16}` });
  const legend = add(element, "div", { class: "legend" });
  for (const value of [low, (low + high) / 2, high]) {
    add(svg, "path", { d: `M${LEFT},${y(value)}h${WIDTH}`, stroke: "#e3e8ee" });
    add(svg, "text", { x: LEFT - 5, y: y(value) + 3, "text-anchor": "end" }, value.toFixed(digits - 1));
  }
  const outputs = curves.map(({ name, values }, i) => {
    const points = values.map((value, k) => `${LEFT + WIDTH * shares[k]},${y(value)}`).join(" ");
    add(svg, "polyline", { points, fill: "none", stroke: colourOf(i), "stroke-width": 1.6 });
    const entry = add(legend, "div", { style: `border-color: ${colourOf(i)}` });
    add(entry, "span", {}, name);
    return add(entry, "output");
  });
  const cursor = add(svg, "path", { stroke: "#1d2733" });
  svg.onpointerdown = svg.onpointermove = (event) => {
    const box = svg.getBoundingClientRect();
    if (event.buttons) player.seek((((event.clientX - box.left) / box.width) * (LEFT + WIDTH + 2) - LEFT) / WIDTH);
  };
  return (share, frame) => {
    cursor.setAttribute("d", `M${LEFT + WIDTH * share},8v${HEIGHT}`);
    outputs.forEach((output, i) => (output.textContent = curves[i].values[frame].toFixed(digits)));
  };
}

class Player {
  constructor(stage) {
    this.stage = stage;
    this.buttons = data.paths.map((path, i) => {
      const button = add(byId("paths"), "button", { style: `border-left-color: ${colourOf(i)}` }, path.label || `path ${i + 1}`);
      button.onclick = () => this.choose(i);
      return button;
    });
    byId("paths").hidden = data.paths.length < 2;
    byId("play").onclick = () => this.play(!this.isPlaying);
    byId("scrub").oninput = (event) => this.seek(Number(event.target.value));
    this.choose(0);
  }

  choose(index) {
    this.path = data.paths[index];
    const { frames } = this.path;
    this.total = frames[frames.length - 1].time;
    this.shares = frames.map((frame) => frame.time / (this.total || 1));
    const gaps = [["world", "obstacles"], ["self", "itself"]].filter(([key]) => frames[0][key][0] !== null);
    this.cursors = [
      plot(byId("clearance"), this.shares, gaps.map(([key, name]) => ({ name, values: frames.map((f) => 1000 * f[key][0]) })), 1, 0),
      plot(byId("joints"), this.shares, data.joints.map((name, k) => ({ name, values: frames.map((f) => f.state[k]) })), 2),
    ];
    this.buttons.forEach((button, i) => button.setAttribute("aria-pressed", i === index));
    byId("play").disabled = byId("scrub").disabled = !this.total;
    this.stage?.choose(index);
    this.seek(0);
  }

  seek(share) {
    this.play(false);
    this.show(Math.min(Math.max(share, 0), 1));
  }

  play(isPlaying) {
    cancelAnimationFrame(this.request);
    this.isPlaying = isPlaying;
    byId("play").textContent = isPlaying ? "Pause" : "Play";
    const lasts = 1000 * (this.path.timed ? this.total : UNTIMED_PLAY_S), began = performance.now() - (this.share % 1) * lasts;
    const step = () => {
      this.show(Math.min((performance.now() - began) / lasts, 1));
      if (this.share < 1) this.request = requestAnimationFrame(step);
      else this.play(false);
    };
    if (isPlaying) step();
  }

  show(share) {
    const { frames, timed } = this.path, after = this.shares.findIndex((own) => own > share);
    const at = after < 0 ? frames.length - 1 : Math.max(after - 1, 0), next = after < 0 ? at : after;
    const gaps = [frames[at].world, frames[at].self].filter(([gap]) => gap !== null).sort((a, b) => a[0] - b[0]);
    const touching = gaps.filter(([gap]) => gap <= 0).flatMap((gap) => gap.slice(1));
    byId("scrub").value = this.share = share;
    byId("clock").textContent = `${(share * this.total).toFixed(2)} of ${this.total.toFixed(2)}${timed ? " s" : ""}`;
    byId("nearest").textContent = gaps.length ? `${touching.length ? "Touching" : "Nearest"}: ${gaps[0][1]} and ${gaps[0][2]}` : "";
    byId("nearest").classList.toggle("touches", touching.length > 0);
    for (const move of this.cursors) move(share, at);
    this.stage?.place(frames[at], frames[next], (share - this.shares[at]) / (this.shares[next] - this.shares[at] || 1));
    this.stage?.mark([...touching, ...data.marked]);
    this.stage?.draw();
  }
}

function openStage() {
  if (!document.createElement("canvas").getContext("webgl")) {
    byId("hover").textContent = "This browser has no WebGL, so only the plots are shown.";
    return undefined;
  }
  const stage = new Stage(byId("stage"), data);
  const hint = "Drag to orbit, scroll to zoom";
  byId("hover").textContent = hint;
  byId("stage").onpointermove = (event) => {
    if (!event.buttons) byId("hover").textContent = stage.nameAt(event.offsetX, event.offsetY) || hint;
  };
  return stage;
}

document.title = byId("title").textContent = data.title || "clearway";
byId("note").textContent = (data.note || "") + (data.boxes.length ? " Sense the orange boxes again." : "");
const player = new Player(openStage());
