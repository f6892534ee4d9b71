start_state:
  joint_state:
    name: [x, y]
    position: [-4.5, -4.2]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 4.5}
      - {joint_name: y, position: 4.4}
