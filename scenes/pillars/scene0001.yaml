# Eight scattered pillars.
world:
  collision_objects:
    - id: pillar1
      primitives: [{type: cylinder, dimensions: [2, 0.5]}]
      primitive_poses: [{position: [-2.9, -2.4, 0]}]
    - id: pillar2
      primitives: [{type: cylinder, dimensions: [2, 0.4]}]
      primitive_poses: [{position: [-3.1, 1.2, 0]}]
    - id: pillar3
      primitives: [{type: cylinder, dimensions: [2, 0.55]}]
      primitive_poses: [{position: [-1, 3.2, 0]}]
    - id: pillar4
      primitives: [{type: cylinder, dimensions: [2, 0.6]}]
      primitive_poses: [{position: [-0.6, -0.3, 0]}]
    - id: pillar5
      primitives: [{type: cylinder, dimensions: [2, 0.45]}]
      primitive_poses: [{position: [0.4, -3.1, 0]}]
    - id: pillar6
      primitives: [{type: cylinder, dimensions: [2, 0.4]}]
      primitive_poses: [{position: [1.7, 1.4, 0]}]
    - id: pillar7
      primitives: [{type: cylinder, dimensions: [2, 0.55]}]
      primitive_poses: [{position: [3, -1.3, 0]}]
    - id: pillar8
      primitives: [{type: cylinder, dimensions: [2, 0.35]}]
      primitive_poses: [{position: [3.2, 3.1, 0]}]
