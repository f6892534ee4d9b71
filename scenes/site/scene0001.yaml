# A building site: a scaffold, a stack of bricks, a beam and a wall, all within reach.
world:
  collision_objects:
    - id: wall
      primitives: [{type: box, dimensions: [0.2, 3, 2.2]}]
      primitive_poses: [{position: [-0.95, 0, 1.1]}]
    - id: bricks
      primitives: [{type: box, dimensions: [0.8, 1, 0.85]}]
      primitive_poses: [{position: [0.75, 0, 0.425]}]
    - id: post_left
      primitives: [{type: box, dimensions: [0.2, 0.2, 2.2]}]
      primitive_poses: [{position: [0.8, 0.85, 1.1]}]
    - id: post_right
      primitives: [{type: box, dimensions: [0.2, 0.2, 2.2]}]
      primitive_poses: [{position: [0.8, -0.85, 1.1]}]
    - id: beam
      primitives: [{type: box, dimensions: [0.2, 1.5, 0.2]}]
      primitive_poses: [{position: [0.8, 0, 1.95]}]
    - id: crate
      primitives: [{type: box, dimensions: [0.6, 0.6, 0.8]}]
      primitive_poses: [{position: [-0.1, 1.2, 0.4]}]
    - id: mixer
      primitives: [{type: box, dimensions: [0.6, 0.6, 1.1]}]
      primitive_poses: [{position: [-0.2, -1.3, 0.55]}]
