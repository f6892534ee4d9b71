# 25 islands, each a bar through a point of the 2 m grid with wings on it.
world:
  collision_objects:
    - id: island1
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [-4, -4, 0]}]
    - id: island1a
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [-4.55, -3.7, 0]}]
    - id: island1b
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [-3.45, -3.7, 0]}]
    - id: island2
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [-2, -4, 0]}]
    - id: island2a
      primitives: [{type: box, dimensions: [1.4, 0.2, 1]}]
      primitive_poses: [{position: [-2, -4.55, 0]}]
    - id: island2b
      primitives: [{type: box, dimensions: [1.4, 0.2, 1]}]
      primitive_poses: [{position: [-2, -3.45, 0]}]
    - id: island3
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [0, -4, 0]}]
    - id: island3a
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [-0.3, -3.45, 0]}]
    - id: island3b
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [0.3, -4.55, 0]}]
    - id: island4
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [2, -4, 0]}]
    - id: island4a
      primitives: [{type: box, dimensions: [0.2, 1.4, 1]}]
      primitive_poses: [{position: [2.55, -4, 0]}]
    - id: island5
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [4, -4, 0]}]
    - id: island5a
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [3.45, -3.7, 0]}]
    - id: island5b
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [4.55, -3.7, 0]}]
    - id: island6
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [-4, -2, 0]}]
    - id: island6a
      primitives: [{type: box, dimensions: [0.2, 1.4, 1]}]
      primitive_poses: [{position: [-3.45, -2, 0]}]
    - id: island6b
      primitives: [{type: box, dimensions: [0.2, 1.4, 1]}]
      primitive_poses: [{position: [-4.55, -2, 0]}]
    - id: island7
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [-2, -2, 0]}]
    - id: island7a
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [-1.45, -2.3, 0]}]
    - id: island7b
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [-2.55, -2.3, 0]}]
    - id: island8
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [0, -2, 0]}]
    - id: island8a
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [-0.55, -1.7, 0]}]
    - id: island8b
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [0.55, -1.7, 0]}]
    - id: island9
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [2, -2, 0]}]
    - id: island9a
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [2.55, -1.7, 0]}]
    - id: island9b
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [1.45, -2.3, 0]}]
    - id: island10
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [4, -2, 0]}]
    - id: island10a
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [4.3, -1.45, 0]}]
    - id: island10b
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [4.3, -2.55, 0]}]
    - id: island11
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [-4, 0, 0]}]
    - id: island11a
      primitives: [{type: box, dimensions: [1.4, 0.2, 1]}]
      primitive_poses: [{position: [-4, 0.55, 0]}]
    - id: island12
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [-2, 0, 0]}]
    - id: island12a
      primitives: [{type: box, dimensions: [1.4, 0.2, 1]}]
      primitive_poses: [{position: [-2, 0.55, 0]}]
    - id: island13
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [0, 0, 0]}]
    - id: island13a
      primitives: [{type: box, dimensions: [0.2, 1.4, 1]}]
      primitive_poses: [{position: [0.55, 0, 0]}]
    - id: island13b
      primitives: [{type: box, dimensions: [0.2, 1.4, 1]}]
      primitive_poses: [{position: [-0.55, 0, 0]}]
    - id: island14
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [2, 0, 0]}]
    - id: island14a
      primitives: [{type: box, dimensions: [0.2, 1.4, 1]}]
      primitive_poses: [{position: [2.55, 0, 0]}]
    - id: island14b
      primitives: [{type: box, dimensions: [0.2, 1.4, 1]}]
      primitive_poses: [{position: [1.45, 0, 0]}]
    - id: island15
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [4, 0, 0]}]
    - id: island15a
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [4.55, -0.3, 0]}]
    - id: island15b
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [3.45, -0.3, 0]}]
    - id: island16
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [-4, 2, 0]}]
    - id: island16a
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [-3.7, 1.45, 0]}]
    - id: island16b
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [-4.3, 2.55, 0]}]
    - id: island17
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [-2, 2, 0]}]
    - id: island17a
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [-1.7, 2.55, 0]}]
    - id: island17b
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [-1.7, 1.45, 0]}]
    - id: island18
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [0, 2, 0]}]
    - id: island18a
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [0.55, 1.7, 0]}]
    - id: island18b
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [-0.55, 1.7, 0]}]
    - id: island19
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [2, 2, 0]}]
    - id: island19a
      primitives: [{type: box, dimensions: [1.4, 0.2, 1]}]
      primitive_poses: [{position: [2, 1.45, 0]}]
    - id: island19b
      primitives: [{type: box, dimensions: [1.4, 0.2, 1]}]
      primitive_poses: [{position: [2, 2.55, 0]}]
    - id: island20
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [4, 2, 0]}]
    - id: island20a
      primitives: [{type: box, dimensions: [1.4, 0.2, 1]}]
      primitive_poses: [{position: [4, 1.45, 0]}]
    - id: island20b
      primitives: [{type: box, dimensions: [1.4, 0.2, 1]}]
      primitive_poses: [{position: [4, 2.55, 0]}]
    - id: island21
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [-4, 4, 0]}]
    - id: island21a
      primitives: [{type: box, dimensions: [0.2, 1.4, 1]}]
      primitive_poses: [{position: [-3.45, 4, 0]}]
    - id: island22
      primitives: [{type: box, dimensions: [1.3, 0.2, 1]}]
      primitive_poses: [{position: [-2, 4, 0]}]
    - id: island22a
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [-1.45, 3.7, 0]}]
    - id: island22b
      primitives: [{type: box, dimensions: [0.2, 0.8, 1]}]
      primitive_poses: [{position: [-2.55, 3.7, 0]}]
    - id: island23
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [0, 4, 0]}]
    - id: island23a
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [0.3, 3.45, 0]}]
    - id: island23b
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [-0.3, 4.55, 0]}]
    - id: island24
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [2, 4, 0]}]
    - id: island24a
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [1.7, 3.45, 0]}]
    - id: island24b
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [1.7, 4.55, 0]}]
    - id: island25
      primitives: [{type: box, dimensions: [0.2, 1.3, 1]}]
      primitive_poses: [{position: [4, 4, 0]}]
    - id: island25a
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [4.3, 3.45, 0]}]
    - id: island25b
      primitives: [{type: box, dimensions: [0.8, 0.2, 1]}]
      primitive_poses: [{position: [3.7, 4.55, 0]}]
