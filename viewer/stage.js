// Draws the scene with three.js: the robot, the objects, the floor, the goal, the end effector's traces and the camera.

const COLOURS = ["#1f6feb", "#e8710a", "#1a9c5b", "#a347d1", "#d1246f", "#0aa2b0", "#8a6d1d", "#5b6b7c"];
const GOAL_COLOUR = "#1a9c5b";
const colourOf = (index) => COLOURS[index % COLOURS.length];

// The pose of a body between two frames of one scene. Body -1 is the world.
function bodyMatrix(frame, next, share, body) {
  if (body < 0) return new THREE.Matrix4();
  const position = vector(frame.bodies, 7 * body).lerp(vector(next.bodies, 7 * body), share);
  const rotation = quaternion(frame.bodies, 7 * body + 3).slerp(quaternion(next.bodies, 7 * body + 3), share);
  return new THREE.Matrix4().compose(position, rotation, vector([1, 1, 1]));
}

// A group that is placed by its matrix.
const carrierOf = (parts) => parts.reduce((group, part) => group.add(part), Object.assign(new THREE.Group(), { matrixAutoUpdate: false }));

class Stage {
  // `paths` are those that can be chosen. Each of their frames has the index of its scene.
  constructor(element, data, paths) {
    this.data = data;
    this.scene = new THREE.Scene();
    this.parts = [];
    this.addRobot();
    this.addObjects();
    const uncertain = new THREE.MeshBasicMaterial({ color: "#f59f00", transparent: true, opacity: 0.3, depthWrite: false });
    if (data.boxes.length) this.scene.add(new THREE.Mesh(boxesOf(data.boxes), uncertain));

    const reach = this.reachOf(paths), { center } = reach.getBoundingSphere(new THREE.Sphere());
    const radius = Math.max(reach.getBoundingSphere(new THREE.Sphere()).radius, 0.05);
    this.traces = paths.map((path, i) => this.addTrace(path, colourOf(i), radius / 220));
    this.addFloor(center, radius, reach.min.z);
    this.addGoal(radius);
    this.addLights(center, radius);
    this.renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
    this.renderer.shadowMap.enabled = true;
    this.renderer.shadowMap.type = THREE.PCFSoftShadowMap;
    element.append(this.renderer.domElement);
    this.addCamera(center, radius);
    new ResizeObserver(() => this.resize(element.clientWidth, element.clientHeight)).observe(element);
  }

  addParts(shape, plain, isObstacle) {
    const parts = partsOf(shape, this.data.geometries[shape.geometry], plain, isObstacle);
    this.parts.push(...parts);
    return parts;
  }

  // The collision shapes of the robot's bodies alternate between two colours, so that its joints stand out.
  addRobot() {
    const { robot, scenes } = this.data, bodies = scenes.map(({ links }) => links.map(({ body }) => body));
    const most = bodies.reduce((a, b) => (new Set(b).size > new Set(a).size ? b : a));
    const plainOf = (shape) => (shape.isVisual ? UNPAINTED_COLOUR : ["#3d7fe0", "#e9edf2"][most[shape.link] % 2]);
    this.links = most.map((_, link) =>
      carrierOf(robot.filter((shape) => shape.link === link).flatMap((shape) => this.addParts(shape, plainOf(shape), false))));
    this.scene.add(...this.links);
  }

  // Each scene has its own objects, and only those of the current one are shown. So an object changes hands between
  // two stages. It has the held objects' colour throughout, if any stage holds it.
  addObjects() {
    const held = new Set(this.data.scenes.flatMap(({ objects }) => objects.filter((o) => o.isHeld).map((o) => o.name)));
    this.objects = this.data.scenes.map(({ objects }) => {
      const group = new THREE.Group();
      for (const shape of objects) {
        const isCarried = held.has(shape.name), carrier = carrierOf(this.addParts(shape, isCarried ? HELD_COLOUR : OBSTACLE_COLOUR, !isCarried));
        group.add(Object.assign(carrier, { userData: shape }));
      }
      this.scene.add(group);
      return group;
    });
  }

  // Returns a box around the goals and the volume that the robot sweeps, from a sample of the frames.
  reachOf(paths) {
    const box = new THREE.Box3();
    for (const goal of this.data.goals) box.expandByPoint(vector(goal));
    for (const { frames } of paths)
      frames.forEach((frame, i) => {
        if (i % 20 && i + 1 < frames.length) return;
        this.place(frame, frame, 0);
        this.scene.updateMatrixWorld(true);
        box.expandByPoint(vector(frame.hand));
        for (const link of this.links) box.expandByObject(link);
      });
    return box;
  }

  // The grid's cells are a power of ten in metres. It lies at z = 0, unless the robot reaches well below that.
  addFloor(centre, radius, lowest) {
    this.cell = 10 ** Math.round(Math.log10(radius / 6));
    const cells = 2 * Math.ceil((2 * radius) / this.cell), snap = (value) => this.cell * Math.round(value / this.cell);
    const grid = new THREE.GridHelper(cells * this.cell, cells, "#c2ccd8", "#c2ccd8").rotateX(Math.PI / 2);
    grid.position.set(snap(centre.x), snap(centre.y), (lowest < -radius / 4 ? lowest : 0) - radius / 2000);
    this.floor = new THREE.Group().add(grid, axesOf(radius / 3));
    this.scene.add(this.floor);
  }

  // The goal is a translucent copy of the robot, and a mark at each goal pose.
  addGoal(radius) {
    const material = new THREE.MeshBasicMaterial({ color: GOAL_COLOUR, transparent: true, opacity: 0.13, depthWrite: false });
    Object.assign(material, { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 }); // The robot hides it where they coincide.
    const copy = (part) => Object.assign(part.clone(false), { material, castShadow: false, userData: part.userData });
    this.ghost = this.links.map((link) => carrierOf(link.children.map(copy)));
    const dot = new THREE.Mesh(new THREE.SphereBufferGeometry(radius / 60, 16, 12), new THREE.MeshBasicMaterial({ color: GOAL_COLOUR }));
    const markOf = (pose) => {
      const mark = setPose(new THREE.Group().add(dot.clone()), pose);
      return pose.slice(3).some(Boolean) ? mark.add(axesOf(radius / 7)) : mark;
    };
    this.goalMarks = (this.data.goals.length ? this.data.goals : [[0, 0, 0, 0, 0, 0, 1]]).map(markOf);
    this.goal = new THREE.Group().add(...this.ghost, ...this.goalMarks);
    this.scene.add(this.goal);
  }

  addTrace(path, color, width) {
    const points = path.frames.map((frame) => vector(frame.hand)).filter((p, i, all) => !i || !p.equals(all[i - 1]));
    const trace = new THREE.Mesh(undefined, new THREE.MeshBasicMaterial({ color, transparent: true }));
    if (points.length > 1) trace.geometry = new THREE.TubeBufferGeometry(new THREE.CatmullRomCurve3(points), 400, width, 6);
    this.scene.add(trace);
    return trace;
  }

  addLights(centre, radius) {
    const sky = new THREE.HemisphereLight(0xffffff, 0x6d7885, 0.72), sun = new THREE.DirectionalLight(0xffffff, 0.45);
    sky.position.set(0, 0, 1);
    sun.position.set(-1, -1.6, 3).multiplyScalar(radius).add(centre);
    sun.target.position.copy(centre);
    sun.castShadow = true;
    sun.shadow.mapSize.set(2048, 2048);
    const wide = 1.6 * radius;
    Object.assign(sun.shadow.camera, { left: -wide, right: wide, top: wide, bottom: -wide, near: radius, far: 8 * radius });
    this.scene.add(sky, sun, sun.target);
  }

  addCamera(centre, radius) {
    this.camera = new THREE.PerspectiveCamera(32, 1, radius / 50, radius * 200);
    this.camera.up.set(0, 0, 1);
    this.camera.position.set(-1.5, -3.4, 1.7).multiplyScalar(radius).add(centre);
    const orbit = new THREE.OrbitControls(this.camera, this.renderer.domElement);
    orbit.target.copy(centre);
    orbit.screenSpacePanning = true;
    orbit.update();
    orbit.addEventListener("change", () => this.draw());
  }

  resize(width, height) {
    this.renderer.setPixelRatio(window.devicePixelRatio);
    this.renderer.setSize(width, height);
    this.camera.aspect = width / Math.max(height, 1);
    this.camera.updateProjectionMatrix();
    this.draw();
  }

  placeLinks(links, frame, next, share) {
    this.data.scenes[frame.scene].links.forEach(({ body, pose }, i) => {
      const onBody = new THREE.Matrix4().compose(vector(pose), quaternion(pose, 3), vector([1, 1, 1]));
      links[i].matrix.multiplyMatrices(bodyMatrix(frame, next, share, body), onBody);
    });
  }

  // Poses the robot and the objects between two frames of one scene.
  place(frame, next, share) {
    this.placeLinks(this.links, frame, next, share);
    this.objects.forEach((group, scene) => (group.visible = scene === frame.scene));
    for (const carrier of this.objects[frame.scene].children) carrier.matrix = bodyMatrix(frame, next, share, carrier.userData.body);
  }

  // Puts the goal at a frame. With none, only the goal poses that the page was given are shown.
  placeGoal(frame) {
    for (const link of this.ghost) link.visible = Boolean(frame);
    if (frame) this.placeLinks(this.ghost, frame, frame, 0);
    if (this.data.goals.length) return;
    this.goalMarks[0].visible = Boolean(frame);
    if (frame) setPose(this.goalMarks[0], frame.hand);
  }

  // A link with no visual shapes is drawn by its collision shapes in either case.
  showCollisionShapes(showsCollision) {
    for (const { children } of [...this.links, ...this.ghost]) {
      const showsVisual = !showsCollision && children.some((part) => part.userData.isVisual);
      for (const part of children) part.visible = Boolean(part.userData.isVisual) === showsVisual;
    }
  }

  // Colours the named links and obstacles red, and restores the colours of the rest.
  mark(names) {
    for (const { material, userData } of this.parts) material.color.set(names.includes(userData.name) ? "#e5303b" : userData.colour);
  }

  choose(index) {
    this.traces.forEach((trace, i) => (trace.material.opacity = i === index ? 1 : 0.4));
  }

  shownParts() {
    return this.parts.filter((part) => part.visible && part.parent.parent.visible);
  }

  nameAt(x, y) {
    const ray = new THREE.Raycaster(), { clientWidth, clientHeight } = this.renderer.domElement;
    ray.setFromCamera({ x: (2 * x) / clientWidth - 1, y: 1 - (2 * y) / clientHeight }, this.camera);
    const [hit] = ray.intersectObjects(this.shownParts().filter((part) => part.isMesh));
    return hit ? hit.object.userData.name : "";
  }

  draw() {
    this.renderer.render(this.scene, this.camera);
  }
}
