start_state:
  joint_state:
    name: [x, y]
    position: [-4.3, -4.3]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 4.3}
      - {joint_name: y, position: 4.3}
