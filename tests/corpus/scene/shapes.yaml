world:
  collision_objects:
  - {id: a, primitives: [{type: cone, dimensions: [1, 0.5]}], planes: [{coef: [0, 1, 1, 3]}], plane_poses: [{position: [0, 0, 1]}]}
