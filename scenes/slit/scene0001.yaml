# A wall 0.4 m thick, whose slit leaves the puck 60 mm of play.
world:
  collision_objects:
    - id: north
      primitives: [{type: box, dimensions: [0.4, 2, 1]}]
      primitive_poses: [{position: [0, 1.08, 0]}]
    - id: south
      primitives: [{type: box, dimensions: [0.4, 2, 1]}]
      primitive_poses: [{position: [0, -1.08, 0]}]
