link_padding: [{link_name: tip, padding: 0.01}]
link_scale: [{link_name: tip, scale: 1.5}]
fixed_frame_transforms:
  - {header: {frame_id: table}, child_frame_id: base, transform: {translation: [1, 0, 0], rotation: {w: 1}}}
robot_state:
  joint_state: {name: [x], position: [0.5]}
  attached_collision_objects:
    - {link_name: tip, touch_links: [mid], object: {id: ball}}
world:
  collision_objects:
    - {id: ball, primitives: [{type: 2, dimensions: [0.1]}], primitive_poses: [&up {position: [0, 0, 1]}]}
    - {id: box, header: {frame_id: table}, pose: *up, primitives: [{type: box, dimensions: [1, 1, 1]}], operation: "\0"}
    - {id: box, operation: append, primitives: [{type: cylinder, dimensions: [1, 0.1]}]}
    - {id: box, operation: move, pose: {position: {x: 3}}}
    - id: sheet
      meshes: [{vertices: [[2, 0, 0], [2, 1, 0], [2, 0, 1]], triangles: [{vertex_indices: [0, 1, 2]}]}]
    - {id: sheet, operation: move, mesh_poses: [{<<: *up, orientation: [0, 0, 0, !!float 1]}]}
    - {id: peg, primitives: [{type: 2, dimensions: [0.1, 0]}], subframe_names: [end], subframe_poses: [*up]}
    - {id: cap, header: {frame_id: peg/end}, primitives: [{type: 2, dimensions: [0.1]}], operation: !!binary AA==}
    - {id: gone, operation: remove}
  octomap: {octomap: {id: OcTree, binary: true, resolution: 0.1, data: [1, 0]}}
allowed_collision_matrix:
  entry_names: [tip, box]
  entry_values: [[false, true], {enabled: [true, false]}]
  default_entry_names: [sheet]
  default_entry_values: [true]
---
