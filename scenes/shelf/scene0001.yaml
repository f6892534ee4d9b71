name: shelf
world:
  collision_objects:
    - id: floor
      primitives: [{type: box, dimensions: [3, 3, 0.04]}]
      primitive_poses: [{position: [0, 0, -0.02]}]
    - id: lower_board
      primitives: [{type: box, dimensions: [0.4, 0.64, 0.02]}]
      primitive_poses: [{position: [0.78, 0, 0.37]}]
    - id: middle_board
      primitives: [{type: box, dimensions: [0.4, 0.64, 0.02]}]
      primitive_poses: [{position: [0.78, 0, 0.67]}]
    - id: top_board
      primitives: [{type: box, dimensions: [0.4, 0.64, 0.02]}]
      primitive_poses: [{position: [0.78, 0, 0.99]}]
    - id: left_side
      primitives: [{type: box, dimensions: [0.4, 0.02, 1]}]
      primitive_poses: [{position: [0.78, 0.33, 0.5]}]
    - id: right_side
      primitives: [{type: box, dimensions: [0.4, 0.02, 1]}]
      primitive_poses: [{position: [0.78, -0.33, 0.5]}]
    - id: back
      primitives: [{type: box, dimensions: [0.02, 0.68, 1]}]
      primitive_poses: [{position: [0.99, 0, 0.5]}]
    - id: can
      primitives: [{type: cylinder, dimensions: [0.16, 0.03]}]
      primitive_poses: [{position: [0.8, 0, 0.46]}]
    - id: jar
      primitives: [{type: cylinder, dimensions: [0.2, 0.045]}]
      primitive_poses: [{position: [0.68, 0.17, 0.48]}]
