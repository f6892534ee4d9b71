# The passage is 1.2 m wide, so the square can pass only near one of its four upright turns.
world:
  collision_objects:
    - id: north
      primitives: [{type: box, dimensions: [1, 3, 1]}]
      primitive_poses: [{position: [0, 2.1, 0]}]
    - id: south
      primitives: [{type: box, dimensions: [1, 3, 1]}]
      primitive_poses: [{position: [0, -2.1, 0]}]
