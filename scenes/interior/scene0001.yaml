# Four rooms with doors, and ten tables with seven stools each: 70,000 triangles.
world:
  collision_objects:
    - id: wall1
      primitives: [{type: box, dimensions: [0.2, 2.2, 2]}]
      primitive_poses: [{position: [0, 3.9, 0]}]
    - id: wall2
      primitives: [{type: box, dimensions: [0.2, 3.2, 2]}]
      primitive_poses: [{position: [0, 0, 0]}]
    - id: wall3
      primitives: [{type: box, dimensions: [0.2, 2.2, 2]}]
      primitive_poses: [{position: [0, -3.9, 0]}]
    - id: wall4
      primitives: [{type: box, dimensions: [6, 0.2, 2]}]
      primitive_poses: [{position: [0, 0, 0]}]
    - id: wall5
      primitives: [{type: box, dimensions: [3.8, 0.2, 2]}]
      primitive_poses: [{position: [-6.1, 0, 0]}]
    - id: wall6
      primitives: [{type: box, dimensions: [3.8, 0.2, 2]}]
      primitive_poses: [{position: [6.1, 0, 0]}]
    - id: table1
      pose: {position: [-6, 2.5, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: &stools [{resource: stool.obj}, {resource: stool.obj}, {resource: stool.obj}, {resource: stool.obj}, {resource: stool.obj}, {resource: stool.obj}, {resource: stool.obj}]
      mesh_poses: &ring
        - {position: [0.65, 0, 0]}
        - {position: [0.4053, 0.5082, 0]}
        - {position: [-0.1446, 0.6337, 0]}
        - {position: [-0.5856, 0.282, 0]}
        - {position: [-0.5856, -0.282, 0]}
        - {position: [-0.1446, -0.6337, 0]}
        - {position: [0.4053, -0.5082, 0]}
    - id: table2
      pose: {position: [-2.6, 2.9, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
    - id: table3
      pose: {position: [-6.2, -2.6, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
    - id: table4
      pose: {position: [-2.8, -2.4, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
    - id: table5
      pose: {position: [2.3, 3.2, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
    - id: table6
      pose: {position: [4.6, 1.9, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
    - id: table7
      pose: {position: [6.9, 3.9, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
    - id: table8
      pose: {position: [2.4, -2.0, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
    - id: table9
      pose: {position: [4.6, -3.2, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
    - id: table10
      pose: {position: [6.9, -1.2, 0]}
      primitives: [{type: cylinder, dimensions: [0.7, 0.35]}]
      meshes: *stools
      mesh_poses: *ring
