# The goal lies inside the cubbyhole, the most confined place; the start is behind the screen.
world:
  collision_objects:
    - id: floor
      primitives: [{type: box, dimensions: [3, 3, 0.04]}]
      primitive_poses: [{position: [0, 0, -0.02]}]
    - id: screen
      primitives: [{type: box, dimensions: [0.04, 0.9, 0.4]}]
      primitive_poses: [{position: [-0.4, 0, 0.2]}]
    - id: cubby_top
      primitives: [{type: box, dimensions: [0.6, 0.54, 0.02]}]
      primitive_poses: [{position: [0.8, 0, 0.76]}]
    - id: cubby_bottom
      primitives: [{type: box, dimensions: [0.6, 0.54, 0.02]}]
      primitive_poses: [{position: [0.8, 0, 0.24]}]
    - id: cubby_left
      primitives: [{type: box, dimensions: [0.6, 0.02, 0.5]}]
      primitive_poses: [{position: [0.8, 0.26, 0.5]}]
    - id: cubby_right
      primitives: [{type: box, dimensions: [0.6, 0.02, 0.5]}]
      primitive_poses: [{position: [0.8, -0.26, 0.5]}]
    - id: cubby_back
      primitives: [{type: box, dimensions: [0.02, 0.54, 0.54]}]
      primitive_poses: [{position: [1.11, 0, 0.5]}]
    - id: post
      primitives: [{type: cylinder, dimensions: [1.2, 0.05]}]
      primitive_poses: [{position: [0, 0.6, 0.6]}]
