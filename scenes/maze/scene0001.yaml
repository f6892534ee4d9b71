# Two chambers, and between them a tunnel 2.2 m wide and 24 m long, with seven bends and a dead end.
world:
  collision_objects:
    - id: roof
      primitives:
        - {type: box, dimensions: [14, 2.6, 0.9]}
        - {type: box, dimensions: [2.6, 2.2, 0.9]}
        - {type: box, dimensions: [9.2, 2.2, 0.9]}
        - {type: box, dimensions: [14, 2.2, 0.9]}
        - {type: box, dimensions: [14, 2.2, 0.9]}
        - {type: box, dimensions: [14, 2.2, 0.9]}
        - {type: box, dimensions: [14, 2.6, 0.9]}
      primitive_poses:
        - {position: [0, -5.7, 1.55]}
        - {position: [-5.7, -3.3, 1.55]}
        - {position: [2.4, -3.3, 1.55]}
        - {position: [0, -1.1, 1.55]}
        - {position: [0, 1.1, 1.55]}
        - {position: [0, 3.3, 1.55]}
        - {position: [0, 5.7, 1.55]}
    - id: hedges
      primitives:
        - {type: box, dimensions: [14, 2.6, 2.2]}
        - {type: box, dimensions: [2.6, 2.2, 2.2]}
        - {type: box, dimensions: [2.6, 2.2, 2.2]}
        - {type: box, dimensions: [9.2, 2.2, 2.2]}
        - {type: box, dimensions: [2.6, 2.2, 2.2]}
        - {type: box, dimensions: [4.8, 2.2, 2.2]}
        - {type: box, dimensions: [2.6, 2.2, 2.2]}
        - {type: box, dimensions: [2.6, 2.2, 2.2]}
        - {type: box, dimensions: [2.2, 2.2, 2.2]}
        - {type: box, dimensions: [2.6, 2.2, 2.2]}
        - {type: box, dimensions: [14, 2.6, 2.2]}
      primitive_poses:
        - {position: [0, -5.7, 0]}
        - {position: [-5.7, -3.3, 0]}
        - {position: [5.7, -3.3, 0]}
        - {position: [-2.4, -1.1, 0]}
        - {position: [5.7, -1.1, 0]}
        - {position: [-4.6, 1.1, 0]}
        - {position: [5.7, 1.1, 0]}
        - {position: [-5.7, 3.3, 0]}
        - {position: [1.1, 3.3, 0]}
        - {position: [5.7, 3.3, 0]}
        - {position: [0, 5.7, 0]}
    - id: floor
      primitives:
        - {type: box, dimensions: [14, 2.6, 0.9]}
        - {type: box, dimensions: [14, 2.2, 0.9]}
        - {type: box, dimensions: [14, 2.2, 0.9]}
        - {type: box, dimensions: [14, 2.2, 0.9]}
        - {type: box, dimensions: [2.6, 2.2, 0.9]}
        - {type: box, dimensions: [9.2, 2.2, 0.9]}
        - {type: box, dimensions: [14, 2.6, 0.9]}
      primitive_poses:
        - {position: [0, -5.7, -1.55]}
        - {position: [0, -3.3, -1.55]}
        - {position: [0, -1.1, -1.55]}
        - {position: [0, 1.1, -1.55]}
        - {position: [-5.7, 3.3, -1.55]}
        - {position: [2.4, 3.3, -1.55]}
        - {position: [0, 5.7, -1.55]}
