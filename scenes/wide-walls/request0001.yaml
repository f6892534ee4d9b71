workspace_parameters: {min_corner: [-15, -4, -4], max_corner: [15, 4, 4]}
start_state:
  joint_state:
    name: [flight/trans_x, flight/trans_y, flight/trans_z, flight/rot_x, flight/rot_y, flight/rot_z, flight/rot_w]
    position: [13, 0, 0, 0, 0, 0, 1]
goal_constraints:
  - joint_constraints:
      - {joint_name: flight/trans_x, position: -13}
      - {joint_name: flight/trans_y, position: 0}
      - {joint_name: flight/trans_z, position: 0}
      - {joint_name: flight/rot_x, position: 0}
      - {joint_name: flight/rot_y, position: 0}
      - {joint_name: flight/rot_z, position: 0}
      - {joint_name: flight/rot_w, position: 1}
