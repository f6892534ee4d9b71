# Two walls with holes that the hook can pass only by turning as it goes.
world:
  collision_objects:
    - id: wall1
      primitives:
        - {type: box, dimensions: [0.4, 7, 14]}
        - {type: box, dimensions: [0.4, 5, 14]}
        - {type: box, dimensions: [0.4, 2, 7]}
        - {type: box, dimensions: [0.4, 2, 5]}
      primitive_poses:
        - {position: [-3.5, -3.5, 0]}
        - {position: [-3.5, 4.5, 0]}
        - {position: [-3.5, 1, -3.5]}
        - {position: [-3.5, 1, 4.5]}
    - id: wall2
      primitives:
        - {type: box, dimensions: [0.4, 5, 14]}
        - {type: box, dimensions: [0.4, 7, 14]}
        - {type: box, dimensions: [0.4, 2, 5]}
        - {type: box, dimensions: [0.4, 2, 7]}
      primitive_poses:
        - {position: [3.5, -4.5, 0]}
        - {position: [3.5, 3.5, 0]}
        - {position: [3.5, -1, -4.5]}
        - {position: [3.5, -1, 3.5]}
