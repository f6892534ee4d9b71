// Draws the scene with three.js: the shapes, the end effector's trace along each path, and the camera.
"use strict";

const COLOURS = ["#1f6feb", "#e8710a", "#1a9c5b", "#a347d1", "#d1246f", "#0aa2b0", "#8a6d1d", "#5b6b7c"];
const colourOf = (index) => COLOURS[index % COLOURS.length];
const vector = (numbers, at = 0) => new THREE.Vector3().fromArray(numbers, at);
const quaternion = (numbers, at) => new THREE.Quaternion().fromArray(numbers, at).normalize();

function geometryOf(shape) {
  const [x, y, z] = shape.half || [];
  if (shape.kind === "box") return new THREE.BoxBufferGeometry(2 * x, 2 * y, 2 * z);
  if (shape.kind === "sphere") return new THREE.SphereBufferGeometry(x, 32, 20);
  if (shape.kind === "cylinder") return new THREE.CylinderBufferGeometry(x, x, 2 * z, 40).rotateX(Math.PI / 2);
  if (shape.kind === "cells") return boxesOf(shape.boxes);
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute("position", new THREE.Float32BufferAttribute(shape.vertices || shape.points, 3));
  if (shape.triangles) geometry.setIndex(shape.triangles);
  return geometry;
}

// Builds one geometry of many boxes. corners has six numbers for each: its low corner, then its high corner.
function boxesOf(corners) {
  const faces = [0, 2, 1, 1, 2, 3, 4, 5, 6, 5, 7, 6, 0, 1, 4, 1, 5, 4, 2, 6, 3, 3, 6, 7, 0, 4, 2, 2, 4, 6, 1, 3, 5, 3, 7, 5];
  const vertices = [], triangles = [];
  for (let at = 0; at < corners.length; at += 6) {
    for (const corner of faces) triangles.push(vertices.length / 3 + corner);
    for (let corner = 0; corner < 8; corner++)
      for (let k = 0; k < 3; k++) vertices.push(corners[at + k + 3 * ((corner >> k) & 1)]);
  }
  return geometryOf({ vertices, triangles });
}

// The robot's bodies alternate between two colours, so that its joints stand out.
function shapeColour(shape) {
  if (shape.held) return "#e8b10a";
  if (shape.body < 0) return "#a9b6c4";
  return shape.body % 2 ? "#e9edf2" : "#3d7fe0";
}

function partOf(shape) {
  const geometry = geometryOf(shape), isRobot = shape.body >= 0;
  const color = shapeColour(shape);
  const flatShading = !shape.half, side = THREE.DoubleSide;
  const part = shape.kind === "cloud"
    ? new THREE.Points(geometry, new THREE.PointsMaterial({ color: "#5b6b7c", size: Math.max(3 * shape.radius, 0.006) }))
    : new THREE.Mesh(geometry, new THREE.MeshPhongMaterial({ color, flatShading, side, shininess: 25, specular: 0x181818 }));
  if (!isRobot && shape.kind === "box") { // Boxes are translucent, so that a shelf does not hide the robot.
    Object.assign(part.material, { transparent: true, opacity: 0.42, depthWrite: false, side: THREE.FrontSide });
    part.add(new THREE.LineSegments(new THREE.EdgesGeometry(geometry), new THREE.LineBasicMaterial({ color: "#8493a3" })));
  }
  part.position.fromArray(shape.pose);
  part.quaternion.copy(quaternion(shape.pose, 3));
  part.castShadow = isRobot;
  part.receiveShadow = !isRobot;
  part.userData = { name: shape.name, colour: part.material.color.clone() };
  return part;
}

class Stage {
  constructor(element, data) {
    this.scene = new THREE.Scene();
    this.bodies = Array.from({ length: data.paths[0].frames[0].bodies.length / 7 }, () => new THREE.Group());
    this.parts = data.shapes.map(partOf);
    this.parts.forEach((part, i) => (this.bodies[data.shapes[i].body] || this.scene).add(part));
    this.scene.add(...this.bodies);
    const uncertain = new THREE.MeshBasicMaterial({ color: "#f59f00", transparent: true, opacity: 0.3, depthWrite: false });
    if (data.boxes.length) this.scene.add(new THREE.Mesh(boxesOf(data.boxes), uncertain));

    const { center, radius } = this.reachOf(data.paths);
    this.traces = data.paths.map((path, i) => this.addTrace(path, colourOf(i), radius / 220));
    this.addLights(center, radius);
    this.renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
    this.renderer.shadowMap.enabled = true;
    this.renderer.shadowMap.type = THREE.PCFSoftShadowMap;
    element.append(this.renderer.domElement);
    this.addCamera(center, radius);
    new ResizeObserver(() => this.resize(element.clientWidth, element.clientHeight)).observe(element);
  }

  // Returns a sphere around the volume that the robot sweeps, from a sample of the frames.
  reachOf(paths) {
    const box = new THREE.Box3();
    for (const { frames } of paths)
      frames.forEach((frame, i) => {
        if (i % 20 && i + 1 < frames.length) return;
        this.place(frame, frame, 0);
        box.expandByPoint(vector(frame.hand));
        for (const body of this.bodies) box.expandByObject(body);
      });
    const sphere = box.getBoundingSphere(new THREE.Sphere());
    return { center: sphere.center, radius: Math.max(sphere.radius, 0.05) };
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

  // Poses the bodies between two frames. Each body has seven numbers: a position and a quaternion.
  place(frame, next, share) {
    this.bodies.forEach((body, i) => {
      body.position.lerpVectors(vector(frame.bodies, 7 * i), vector(next.bodies, 7 * i), share);
      body.quaternion.copy(quaternion(frame.bodies, 7 * i + 3).slerp(quaternion(next.bodies, 7 * i + 3), share));
    });
  }

  // Colours the named links and obstacles red, and restores the colours of the rest.
  mark(names) {
    for (const { material, userData } of this.parts) material.color.set(names.includes(userData.name) ? "#e5303b" : userData.colour);
  }

  choose(index) {
    this.traces.forEach((trace, i) => (trace.material.opacity = i === index ? 1 : 0.4));
  }

  nameAt(x, y) {
    const ray = new THREE.Raycaster(), { clientWidth, clientHeight } = this.renderer.domElement;
    ray.setFromCamera({ x: (2 * x) / clientWidth - 1, y: 1 - (2 * y) / clientHeight }, this.camera);
    const [hit] = ray.intersectObjects(this.parts.filter((part) => part.isMesh));
    return hit ? hit.object.userData.name : "";
  }

  draw() {
    this.renderer.render(this.scene, this.camera);
  }
}
