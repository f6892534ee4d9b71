# An office of 16 by 10 m. The store, at x < -4, has one door of 1.3 m. The partition at x = 2 has a door of 0.9 m
# and an opening of 2.6 m.
world:
  collision_objects:
    - id: north
      primitives: [{type: box, dimensions: [16.4, 0.2, 2]}]
      primitive_poses: [{position: [0, 5.1, 1]}]
    - id: south
      primitives: [{type: box, dimensions: [16.4, 0.2, 2]}]
      primitive_poses: [{position: [0, -5.1, 1]}]
    - id: west
      primitives: [{type: box, dimensions: [0.2, 10, 2]}]
      primitive_poses: [{position: [-8.1, 0, 1]}]
    - id: east
      primitives: [{type: box, dimensions: [0.2, 10, 2]}]
      primitive_poses: [{position: [8.1, 0, 1]}]
    - id: store_south
      primitives: [{type: box, dimensions: [0.2, 2.4, 2]}]
      primitive_poses: [{position: [-4, -3.8, 1]}]
    - id: store_north
      primitives: [{type: box, dimensions: [0.2, 6.3, 2]}]
      primitive_poses: [{position: [-4, 1.85, 1]}]
    - id: partition_south
      primitives: [{type: box, dimensions: [0.2, 3.5, 2]}]
      primitive_poses: [{position: [2, -3.25, 1]}]
    - id: partition_north
      primitives: [{type: box, dimensions: [0.2, 3, 2]}]
      primitive_poses: [{position: [2, 0.9, 1]}]
    - id: desk1
      primitives: [{type: box, dimensions: [0.8, 1.6, 0.75]}]
      primitive_poses: [{position: [-3.5, 2.8, 0.375]}]
    - id: desk2
      primitives: [{type: box, dimensions: [1.6, 0.8, 0.75]}]
      primitive_poses: [{position: [-0.8, -4.6, 0.375]}]
    - id: desk3
      primitives: [{type: box, dimensions: [0.8, 1.6, 0.75]}]
      primitive_poses: [{position: [-0.8, 0.2, 0.375]}]
    - id: desk4
      primitives: [{type: box, dimensions: [1.6, 0.8, 0.75]}]
      primitive_poses: [{position: [5.2, -1, 0.375]}]
    - id: desk5
      primitives: [{type: box, dimensions: [0.8, 1.6, 0.75]}]
      primitive_poses: [{position: [7.6, 3.2, 0.375]}]
    - id: cabinet1
      primitives: [{type: box, dimensions: [0.6, 1.2, 1.6]}]
      primitive_poses: [{position: [2.4, -4, 0.8]}]
    - id: cabinet2
      primitives: [{type: box, dimensions: [0.6, 3, 1.8]}]
      primitive_poses: [{position: [-7.7, 0.5, 0.9]}]
    - id: rack
      primitives: [{type: box, dimensions: [0.5, 2, 1.8]}]
      primitive_poses: [{position: [-5.95, 2, 0.9]}]
    - id: pillar
      primitives: [{type: box, dimensions: [0.5, 0.5, 2]}]
      primitive_poses: [{position: [4.85, 2.05, 1]}]
    - id: printer
      primitives: [{type: box, dimensions: [0.6, 0.6, 1.1]}]
      primitive_poses: [{position: [5.9, -4.7, 0.55]}]
