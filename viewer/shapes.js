// Turns the page's shapes into three.js objects. A "part" is one shape, or the triangles of one colour in a mesh.
"use strict";

const HELD_COLOUR = "#e8b10a", OBSTACLE_COLOUR = "#a9b6c4", UNPAINTED_COLOUR = "#c9ced6";
const vector = (numbers, at = 0) => new THREE.Vector3().fromArray(numbers, at);
const quaternion = (numbers, at) => new THREE.Quaternion().fromArray(numbers, at).normalize();

// A pose is seven numbers: a position and a quaternion.
function setPose(object, numbers) {
  object.position.fromArray(numbers);
  object.quaternion.copy(quaternion(numbers, 3));
  return object;
}

function decode(base64, ArrayType) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new ArrayType(bytes.buffer);
}

function trianglesOf(position, indices) {
  const geometry = new THREE.BufferGeometry().setAttribute("position", position);
  geometry.setIndex(new THREE.BufferAttribute(indices, 1));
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
  return trianglesOf(new THREE.Float32BufferAttribute(vertices, 3), new Uint32Array(triangles));
}

// A sphere whose two halves are pulled apart. With an odd number of rings, none lies on the equator.
function capsuleOf(radius, halfHeight) {
  const geometry = new THREE.SphereBufferGeometry(radius, 32, 31).rotateX(Math.PI / 2), { position } = geometry.attributes;
  for (let i = 0; i < position.count; i++) position.setZ(i, position.getZ(i) + Math.sign(position.getZ(i)) * (halfHeight - radius));
  return geometry;
}

const PRIMITIVES = {
  box: (x, y, z) => new THREE.BoxBufferGeometry(2 * x, 2 * y, 2 * z),
  sphere: (x) => new THREE.SphereBufferGeometry(x, 32, 20),
  cylinder: (x, y, z) => new THREE.CylinderBufferGeometry(x, x, 2 * z, 40).rotateX(Math.PI / 2),
  capsule: (x, y, z) => capsuleOf(x, z),
  cone: (x, y, z) => new THREE.ConeBufferGeometry(x, 2 * z, 40).rotateX(Math.PI / 2),
  ellipsoid: (...radii) => new THREE.SphereBufferGeometry(1, 32, 20).scale(...radii.map((r) => Math.max(r, 1e-6))),
  plane: (x, y, z) => new THREE.PlaneBufferGeometry(2 * x, 2 * y).translate(0, 0, z),
};

// Splits a mesh by colour. A file may change colour at every face, so the runs of one colour are joined.
function paintedPieces({ vertices, triangles, paints }) {
  const position = new THREE.BufferAttribute(decode(vertices, Float32Array), 3), indices = decode(triangles, Uint32Array);
  const runs = new Map();
  [{ first: 0, colour: null }, ...paints].forEach(({ first, colour }, i) => {
    const run = indices.subarray(3 * first, i < paints.length ? 3 * paints[i].first : undefined), key = JSON.stringify(colour);
    if (run.length && !runs.has(key)) runs.set(key, []);
    if (run.length) runs.get(key).push(run);
  });
  return [...runs].map(([key, own]) => {
    const joined = new Uint32Array(own.reduce((sum, run) => sum + run.length, 0));
    own.reduce((at, run) => (joined.set(run, at), at + run.length), 0);
    return { geometry: trianglesOf(position, joined), colour: JSON.parse(key) };
  });
}

// Returns [{geometry, colour}] for an entry of data.geometries. It is built once, however many shapes share it.
function piecesOf(source) {
  if (source.pieces) return source.pieces;
  if (source.kind === "mesh") return (source.pieces = paintedPieces(source));
  let geometry;
  if (source.kind === "cells") geometry = boxesOf(source.boxes);
  else if (source.half) geometry = PRIMITIVES[source.kind](...source.half);
  else geometry = new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(source.points, 3));
  return (source.pieces = [{ geometry }]);
}

function partOf(source, geometry, colour, opacity) {
  if (source.kind === "cloud")
    return new THREE.Points(geometry, new THREE.PointsMaterial({ color: "#5b6b7c", size: Math.max(3 * source.radius, 0.006) }));
  const look = { flatShading: !source.half, side: THREE.DoubleSide, shininess: 25, specular: 0x181818 };
  return new THREE.Mesh(geometry, new THREE.MeshPhongMaterial({ color: colour, transparent: opacity < 1, opacity, ...look }));
}

// Boxes and planes are translucent, so that a shelf does not hide the robot.
function makeTranslucent(part, kind) {
  Object.assign(part.material, { transparent: true, opacity: 0.42, depthWrite: false });
  if (kind !== "box") return;
  part.material.side = THREE.FrontSide;
  part.add(new THREE.LineSegments(new THREE.EdgesGeometry(part.geometry), new THREE.LineBasicMaterial({ color: "#8493a3" })));
}

// As in RViz, a mesh's own colours come before the URDF's. `plain` is for a shape that has neither.
function partsOf(shape, source, plain, isObstacle) {
  return piecesOf(source).map((piece) => {
    const rgba = piece.colour || shape.colour;
    const part = partOf(source, piece.geometry, rgba ? new THREE.Color().fromArray(rgba) : plain, rgba ? rgba[3] : 1);
    if (isObstacle && ["box", "plane"].includes(source.kind)) makeTranslucent(part, source.kind);
    part.castShadow = !isObstacle;
    part.receiveShadow = isObstacle;
    part.userData = { ...shape, colour: part.material.color.clone() };
    return setPose(part, shape.pose);
  });
}

// Returns red, green and blue arrows along x, y and z.
function axesOf(length) {
  const axes = new THREE.Group();
  ["#e03131", "#2f9e44", "#1c6fe0"].forEach((color, k) => {
    const shaft = new THREE.CylinderBufferGeometry(length / 45, length / 45, 0.8 * length, 10).translate(0, 0.4 * length, 0);
    const head = new THREE.ConeBufferGeometry(length / 16, 0.2 * length, 12).translate(0, 0.9 * length, 0);
    const arrow = new THREE.Group().add(...[shaft, head].map((g) => new THREE.Mesh(g, new THREE.MeshBasicMaterial({ color }))));
    arrow.quaternion.setFromUnitVectors(vector([0, 1, 0]), new THREE.Vector3().setComponent(k, 1));
    axes.add(arrow);
  });
  return axes;
}
