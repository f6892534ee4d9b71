# Towers that can be flown over or around, so the paths differ although they are homotopic.
world:
  collision_objects:
    - id: ground
      primitives: [{type: box, dimensions: [14, 14, 0.2]}]
      primitive_poses: [{position: [0, 0, -0.1]}]
    - id: tower1
      primitives: [{type: box, dimensions: [2, 2, 3]}]
      primitive_poses: [{position: [-2, -1.5, 1.5]}]
    - id: tower2
      primitives: [{type: box, dimensions: [1.5, 3, 2.6]}]
      primitive_poses: [{position: [2, 1.5, 1.3]}]
    - id: tower3
      primitives: [{type: cylinder, dimensions: [3.2, 0.9]}]
      primitive_poses: [{position: [2, -2.6, 1.6]}]
    - id: tower4
      primitives: [{type: box, dimensions: [2.4, 1.2, 2.2]}]
      primitive_poses: [{position: [-2, 2.6, 1.1]}]
