# Five chambers. Each wall has a square hole, 3.6 times as wide as the cube, in a corner of its own.
world:
  collision_objects:
    - id: wall1
      primitives:
        - {type: box, dimensions: [0.5, 6.1, 10]}
        - {type: box, dimensions: [0.5, 2.1, 10]}
        - {type: box, dimensions: [0.5, 1.8, 6.1]}
        - {type: box, dimensions: [0.5, 1.8, 2.1]}
      primitive_poses:
        - {position: [9, -1.95, 0]}
        - {position: [9, 3.95, 0]}
        - {position: [9, 2, -1.95]}
        - {position: [9, 2, 3.95]}
    - id: wall2
      primitives:
        - {type: box, dimensions: [0.5, 2.1, 10]}
        - {type: box, dimensions: [0.5, 6.1, 10]}
        - {type: box, dimensions: [0.5, 1.8, 2.1]}
        - {type: box, dimensions: [0.5, 1.8, 6.1]}
      primitive_poses:
        - {position: [3, -3.95, 0]}
        - {position: [3, 1.95, 0]}
        - {position: [3, -2, -3.95]}
        - {position: [3, -2, 1.95]}
    - id: wall3
      primitives:
        - {type: box, dimensions: [0.5, 6.1, 10]}
        - {type: box, dimensions: [0.5, 2.1, 10]}
        - {type: box, dimensions: [0.5, 1.8, 2.1]}
        - {type: box, dimensions: [0.5, 1.8, 6.1]}
      primitive_poses:
        - {position: [-3, -1.95, 0]}
        - {position: [-3, 3.95, 0]}
        - {position: [-3, 2, -3.95]}
        - {position: [-3, 2, 1.95]}
    - id: wall4
      primitives:
        - {type: box, dimensions: [0.5, 2.1, 10]}
        - {type: box, dimensions: [0.5, 6.1, 10]}
        - {type: box, dimensions: [0.5, 1.8, 6.1]}
        - {type: box, dimensions: [0.5, 1.8, 2.1]}
      primitive_poses:
        - {position: [-9, -3.95, 0]}
        - {position: [-9, 1.95, 0]}
        - {position: [-9, -2, -1.95]}
        - {position: [-9, -2, 3.95]}
