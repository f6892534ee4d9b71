// Plays a path, and plots its clearance and joint values. A "share" is a fraction of the path, from 0 to 1.
// Names come from users' files, so they only ever become textContent.

const data = JSON.parse(document.getElementById("data").textContent);
const UNTIMED_PLAY_S = 4; // A path with no times plays for this long.
const LEAST_STAGE = 0.5; // A stage with no times counts as at least this long, or closing fingers would be too quick to see.
const byId = (id) => document.getElementById(id);
const fixed = (value, digits) => Number(value.toFixed(digits)).toFixed(digits); // Rounding twice drops the sign of -0.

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
  const tickDigits = Math.max(digits - 1, Math.ceil(-Math.log10((high - low) / 2))); // Enough to tell the ticks apart.
  for (const value of [low, (low + high) / 2, high]) {
    add(svg, "path", { d: `M${LEFT},${y(value)}h${WIDTH}`, stroke: "#e3e8ee" });
    add(svg, "text", { x: LEFT - 5, y: y(value) + 3, "text-anchor": "end" }, fixed(value, tickDigits));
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
    outputs.forEach((output, i) => (output.textContent = fixed(curves[i].values[frame], digits)));
  };
}

// Lists the values of a single state, which has nothing to plot.
function list(element, curves, digits) {
  element.replaceChildren();
  const legend = add(element, "div", { class: "legend" });
  curves.forEach(({ name, values }, i) => {
    const entry = add(legend, "div", { style: `border-color: ${colourOf(i)}` });
    add(entry, "span", {}, name);
    add(entry, "output", {}, fixed(values[0], digits));
  });
  return () => {};
}

// Joins the stages of a sequence into one path, and notes on each frame the stage that it belongs to.
function joinStages(stages) {
  let began = 0;
  const frames = stages.flatMap((stage, index) => {
    const own = stage.frames.length > 1 ? stage.frames : [stage.frames[0], { ...stage.frames[0], time: 1e-9 }];
    const length = own[own.length - 1].time, lasts = stage.timed ? length : Math.max(length, LEAST_STAGE);
    stage.began = began;
    began += lasts;
    return own.map((frame) => ({ ...frame, stage: index, time: stage.began + lasts * (frame.time / (length || 1)) }));
  });
  return { frames, timed: stages.every((stage) => stage.timed), lastsItsLength: true };
}

// Fills each gap in the values with the value before it, or else with the first. A stage may plan only some joints.
function filled(values) {
  let last = values.find((value) => value !== undefined);
  return values.map((value) => (last = value ?? last));
}

function jointCurves(frames) {
  const namesOf = (frame) => data.scenes[frame.scene].joints;
  const names = [...new Set(frames.flatMap(namesOf))];
  return names.map((name) => ({ name, values: filled(frames.map((frame) => frame.state[namesOf(frame).indexOf(name)])) }));
}

function clearanceCurves(frames) {
  const curves = [["world", "obstacles"], ["self", "itself"]].map(([key, name]) =>
    ({ name, values: filled(frames.map((frame) => (frame[key][0] === null ? undefined : 1000 * frame[key][0]))) }));
  return curves.filter(({ values }) => values[0] !== undefined);
}

class Player {
  constructor(stage, paths) {
    this.stage = stage;
    this.paths = paths;
    this.buttons = data.paths.map((path, i) => {
      const label = path.label || `${data.isSequence ? "stage" : "path"} ${i + 1}`;
      const button = add(byId("paths"), "button", { style: `border-left-color: ${colourOf(data.isSequence ? 0 : i)}` }, label);
      button.onclick = () => (data.isSequence ? this.seek(path.began / (this.total || 1)) : this.choose(i));
      return button;
    });
    byId("paths").hidden = data.paths.length < 2;
    byId("play").onclick = () => this.play(!this.isPlaying);
    byId("scrub").oninput = (event) => this.seek(Number(event.target.value));
    this.choose(0);
  }

  press(index) {
    this.buttons.forEach((button, i) => button.setAttribute("aria-pressed", i === index));
  }

  // A path leads to its own end. A lone state, such as a failure's, is shown with the goal that was asked for.
  goalFrame() {
    const asked = data.paths.find((path) => path.label === "goal");
    if (asked) return asked === this.path ? undefined : asked.frames[0];
    return this.total && !data.goals.length ? this.path.frames[this.path.frames.length - 1] : undefined;
  }

  choose(index) {
    this.path = this.paths[index];
    const { frames } = this.path, gaps = clearanceCurves(frames);
    this.total = frames[frames.length - 1].time;
    this.shares = frames.map((frame) => frame.time / (this.total || 1));
    const draw = (id, curves, digits, least) => (this.total ? plot(byId(id), this.shares, curves, digits, least) : list(byId(id), curves, digits));
    this.cursors = [draw("clearance", gaps, 1, 0), draw("joints", jointCurves(frames), 2)];
    byId("gaps").hidden = !gaps.length;
    byId("bar").hidden = !this.total;
    this.press(index);
    this.stage?.choose(index);
    this.stage?.placeGoal(this.goalFrame());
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
    const lasts = 1000 * (this.path.timed || this.path.lastsItsLength ? this.total : UNTIMED_PLAY_S), began = performance.now() - (this.share % 1) * lasts;
    const step = () => {
      this.show(Math.min((performance.now() - began) / lasts, 1));
      if (this.share < 1) this.request = requestAnimationFrame(step);
      else this.play(false);
    };
    if (isPlaying) step();
  }

  show(share) {
    const { frames, timed } = this.path, after = this.shares.findIndex((own) => own > share);
    const at = after < 0 ? frames.length - 1 : Math.max(after - 1, 0), next = after < 0 || frames[after].scene !== frames[at].scene ? at : after;
    const gaps = [frames[at].world, frames[at].self].filter(([gap]) => gap !== null).sort((a, b) => a[0] - b[0]);
    const touching = gaps.filter(([gap]) => gap <= 0).flatMap((gap) => gap.slice(1));
    byId("scrub").value = this.share = share;
    byId("clock").textContent = `${(share * this.total).toFixed(2)} of ${this.total.toFixed(2)}${timed ? " s" : ""}`;
    byId("nearest").textContent = gaps.length ? `${touching.length ? "Touching" : "Nearest"}: ${gaps[0][1]} and ${gaps[0][2]}` : "";
    byId("nearest").classList.toggle("touches", touching.length > 0);
    if (data.isSequence) this.press(frames[at].stage);
    for (const move of this.cursors) move(share, at);
    this.stage?.place(frames[at], frames[next], (share - this.shares[at]) / (this.shares[next] - this.shares[at] || 1));
    this.stage?.mark([...touching, ...data.marked]);
    this.stage?.draw();
  }
}

// Connects a checkbox to what it changes in the scene.
function connect(id, stage, change) {
  change(byId(id).checked);
  byId(id).onchange = () => (change(byId(id).checked), stage.draw());
}

function openStage(paths) {
  if (!document.createElement("canvas").getContext("webgl")) {
    byId("hover").textContent = "This browser has no WebGL, so only the plots are shown.";
    return undefined;
  }
  const stage = new Stage(byId("stage"), data, paths);
  byId("switches").hidden = false;
  byId("collision").parentElement.hidden = !data.robot.some((shape) => shape.isVisual);
  byId("cell").textContent = `Grid, ${stage.cell} m`;
  connect("collision", stage, (isOn) => stage.showCollisionShapes(isOn));
  connect("goal", stage, (isOn) => (stage.goal.visible = isOn));
  connect("floor", stage, (isOn) => (stage.floor.visible = isOn));
  const hint = "Drag to orbit, scroll to zoom";
  byId("hover").textContent = hint;
  byId("stage").onpointermove = (event) => {
    if (!event.buttons) byId("hover").textContent = stage.nameAt(event.offsetX, event.offsetY) || hint;
  };
  return stage;
}

document.title = byId("title").textContent = data.title || "clearway";
byId("note").textContent = (data.note || "") + (data.boxes.length ? " Sense the orange boxes again." : "");
if (data.visualFault) byId("fault").textContent = `Some links are drawn by their collision shapes: ${data.visualFault}`;
for (const { frames, scene } of data.paths) for (const frame of frames) frame.scene = scene;
const paths = data.isSequence ? [joinStages(data.paths)] : data.paths;
const player = new Player(openStage(paths), paths);
