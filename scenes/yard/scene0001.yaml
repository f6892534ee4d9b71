# A small yard with three obstacles, one of them concave.
world:
  collision_objects:
    - id: shed
      primitives: [{type: box, dimensions: [2.4, 1.6, 1]}]
      primitive_poses: [{position: [-2.2, 2.2, 0], orientation: [0, 0, 0.1987, 0.9801]}]
    - id: tank
      primitives: [{type: cylinder, dimensions: [1, 1.1]}]
      primitive_poses: [{position: [2.3, 1.8, 0]}]
    - id: fence_south
      primitives: [{type: box, dimensions: [5, 0.3, 1]}]
      primitive_poses: [{position: [0, -3, 0]}]
    - id: fence_west
      primitives: [{type: box, dimensions: [0.3, 2.3, 1]}]
      primitive_poses: [{position: [-2.35, -1.9, 0]}]
    - id: fence_east
      primitives: [{type: box, dimensions: [0.3, 1.6, 1]}]
      primitive_poses: [{position: [2.35, -2.3, 0]}]
