# A post and a beam, which the arm can pass on either side.
world:
  collision_objects:
    - id: floor
      primitives: [{type: box, dimensions: [3, 3, 0.04]}]
      primitive_poses: [{position: [0, 0, -0.02]}]
    - id: post
      primitives: [{type: cylinder, dimensions: [1.4, 0.06]}]
      primitive_poses: [{position: [0.75, 0, 0.7]}]
    - id: beam
      primitives: [{type: box, dimensions: [0.1, 1.6, 0.1]}]
      primitive_poses: [{position: [-0.7, 0, 0.75]}]
