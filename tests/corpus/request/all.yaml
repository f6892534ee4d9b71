max_velocity_scaling_factor: 0.5
workspace_parameters: {min_corner: [-1, -1, -1], max_corner: [1, 1, 1]}
start_state:
  joint_state: {name: [x, y], position: [0, 1]}
  multi_dof_joint_state: {joint_names: [v], transforms: [{translation: [0, 0, 0]}]}
  attached_collision_objects: [{link_name: tip, object: {id: cup, primitives: [{type: sphere, dimensions: [0.1]}]}}]
goal_constraints:
  - joint_constraints: [{joint_name: x, position: 1}, {joint_name: y, position: !radians (pi - 1) / 2}]
  - position_constraints:
      - link_name: cup
        header: {frame_id: mid}
        target_point_offset: [0, 0, 0]
        constraint_region: {primitives: [{type: box, dimensions: [1, 1, 1]}, {type: 2, dimensions: [1]}]}
    orientation_constraints: [&level {link_name: cup, orientation: [0, 0, 0, 1], absolute_x_axis_tolerance: 0.1, parameterization: 1}]
path_constraints: {orientation_constraints: [*level]}
